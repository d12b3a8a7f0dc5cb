import { Markup } from '../../escaping/markup.js';
import type { Pending } from '../../maybe-promise.js';
import { locateInModule } from '../../../errors/stack-trace.js';
import { SiteError } from '../../../errors/site-error.js';
import { readProperty } from '../../../java/values/access.js';
import { MISSING } from '../../../java/values/guard.js';
import { methodOf } from '../../../java/values/members.js';
import { cycleOf, type PageEvent } from '../run/component-class.js';
import { renderAsDisabled } from '../run/links.js';
import { MarkupWriter } from '../run/markup-writer.js';
import type { Component } from '../run/model.js';
import { runSteps } from '../run/steps.js';
import { escapeKeepingApostrophes, requireAttributeName } from '../run/tags.js';
import { toBoolean, coerceToText } from '../syntax/coercion.js';

export interface Destination {
  /** Markup if it is a constant of the site's files, and so may have any scheme. */
  readonly href: string | Markup;
  readonly url: string;
  readonly target: unknown;
}

/** What a renderer's `renderLink` is told about its link. */
interface Link {
  /** Null if the link is disabled. */
  readonly url: string | null;
  readonly target: unknown;
  readonly isDisabled: boolean;
  renderBody(): Pending;
  renderInformalParameters(): Pending;
}

function writeAnchor(writer: MarkupWriter, link: Link, attributes: () => Record<string, unknown>): Pending {
  if (link.isDisabled) return link.renderBody();
  writer.begin('a');
  for (const [name, value] of Object.entries(attributes())) writer.attribute(name, value);
  void link.renderInformalParameters();
  return link.renderBody();
}

class AbsoluteLinkRenderer {
  scheme: unknown = null;
  serverName: unknown = null;
  port: unknown = null;

  renderLink(writer: MarkupWriter, { request }: PageEvent, link: Link): Pending {
    return writeAnchor(writer, link, () => {
      const url = new URL(link.url ?? '', request.getRequestURL());
      const [scheme, host, port] = [this.scheme, this.serverName, this.port].map(coerceToText);
      if (scheme) url.protocol = scheme;
      if (host) url.hostname = host;
      if (Number(port) > 0) url.port = String(port);
      return { href: url.href, target: link.target };
    });
  }
}

// The features are in an attribute of their own, so the handler contains no data.
const OPEN_WINDOW = new Markup('window.open(this.href,this.target,this.dataset.features);return false');

class PopupLinkRenderer {
  windowName: unknown = null;
  features: unknown = null;

  renderLink(writer: MarkupWriter, _cycle: PageEvent, link: Link): Pending {
    const target = this.windowName ?? '_blank';
    return writeAnchor(writer, link, () => ({
      href: link.url,
      target,
      'data-features': this.features,
      onclick: OPEN_WINDOW,
    }));
  }
}

export const RENDERER_BEANS: Readonly<Record<string, () => object>> = {
  AbsoluteLinkRenderer: () => new AbsoluteLinkRenderer(),
  PopupLinkRenderer: () => new PopupLinkRenderer(),
};

/** A renderer with no `renderLink` only names the element and its attribute. */
function writeElement(component: Component, renderer: object, { href, url, target }: Destination): Pending {
  const [element, attribute, hasBody] = ['element', 'urlAttribute', 'hasBody'].map((name) => {
    const value = readProperty(renderer, name);
    return value === MISSING ? null : value;
  });
  if (element === null && attribute === null) throw notARenderer();
  const [name, urlName] = [coerceToText(element) ?? 'a', requireAttributeName(coerceToText(attribute) ?? 'href')];
  // WML's `onpick` holds a URL, where any such attribute of HTML holds a script.
  const value = urlName === 'onpick' ? new Markup(escapeKeepingApostrophes(url.replaceAll('$', '%24'))) : href;
  const attributes = { [urlName]: value, target };
  if (toBoolean(hasBody ?? true)) return component.writeElement(name, attributes);
  return component.writeElement(name, attributes, () => undefined);
}

const notARenderer = (): SiteError =>
  new SiteError('invalid-value', 'the parameter "renderer" of a link is not a renderer', {
    hint: 'Give it an object with a method renderLink(writer, cycle, link), or with an "element" or a "urlAttribute".',
  });

/** Writes a link as its `renderer` says. A disabled link has no destination. */
export async function renderWith(renderer: unknown, component: Component, to: Destination | undefined): Promise<void> {
  if (typeof renderer !== 'object' || renderer === null) throw notARenderer();
  const method = methodOf(renderer, 'renderLink');
  if (!method) return to ? writeElement(component, renderer, to) : renderAsDisabled(component);
  const { run, bindings, container = component } = component;
  const writer = new MarkupWriter(run.writer);
  const link: Link = {
    url: to?.url ?? null,
    target: to?.target ?? null,
    isDisabled: !to,
    renderBody: () => writer.inBody(() => (to ? component.renderBody() : renderAsDisabled(component))),
    renderInformalParameters: () => writer.inTag(() => runSteps(bindings.attributeSteps, container)),
  };
  try {
    await method.call(renderer, writer, cycleOf(component), link);
  } catch (error) {
    throw locateInModule(error, 'component-failed');
  }
  await writer.close();
}

import { escapeUrlComponent, neutraliseUrl } from '../../escaping/escapers.js';
import { Markup } from '../../escaping/markup.js';
import { finallyDo, whenReady, type Pending } from '../../maybe-promise.js';
import { SiteError } from '../../../errors/site-error.js';
import { AJAX_PARAMETERS } from '../framework/ignored-parameters.js';
import { argumentsIn } from '../run/arguments.js';
import { renderAsDisabled } from '../run/disabled-link.js';
import type { Component, FrameworkComponent } from '../run/model.js';
import { pageUrlOf } from '../run/page-url.js';
import { escapeKeepingApostrophes } from '../run/tags.js';
import { toBoolean, toText } from '../syntax/coercion.js';
import { ACTION_KEY, turnOf, withRewind } from './action-link.js';
import { ARGUMENT_KEY, atOrigin, LINK_KEY, ownUrl, signState } from './addresses.js';
import { writeArgument } from './external-arguments.js';
import { renderWith, type Destination } from './link-renderers.js';
import { restartUrl } from './restart.js';
import type { StateSigner } from './state-signer.js';
import { RESTART, SERVICE_FOLDER } from '../lookup/service-paths.js';

type Given = Record<string, unknown>;

const OPEN_LINK = Symbol('the link that is open');

function destinationOf(component: Component, path: string, given: Given): Destination {
  const anchor = toText(given.anchor);
  const whole = atOrigin(path, { scheme: given.scheme ?? null, port: given.port ?? null }, component.run.exchange);
  const text = anchor ? `${whole}#${anchor.replace(/[^\w!$&()*+,./:;=?@~-]+/g, escapeUrlComponent)}` : whole;
  const isTrusted = component.bindings.formal.get('href')?.isTrusted;
  const url = isTrusted ? text : neutraliseUrl(text);
  return { url, href: isTrusted ? new Markup(escapeKeepingApostrophes(url)) : url, target: given.target };
}

function writeLink(component: Component, renderer: unknown, to: Destination): Pending {
  const { state } = component.run;
  if (state.has(OPEN_LINK)) throw new SiteError('link-in-link', 'a link cannot stand within a link');
  state.set(OPEN_LINK, true);
  return finallyDo(
    () =>
      renderer === null
        ? component.writeElement('a', { href: to.href, target: to.target })
        : renderWith(renderer, component, to),
    () => state.delete(OPEN_LINK),
  );
}

function link(own: string[], urlOf: (component: Component, given: Given) => string): FrameworkComponent {
  const isGeneric = own.includes('href*');
  const parameters = [...own, 'anchor', 'target', 'renderer', ...(isGeneric ? [] : ['scheme', 'port'])];
  const names = parameters.map((name) => name.replace('*', ''));
  const renderEnabled = (component: Component): Pending =>
    whenReady(component.readAll(names), (given) =>
      writeLink(component, given.renderer, destinationOf(component, urlOf(component, given), given)),
    );
  const renderDisabled = (component: Component): Pending =>
    whenReady(component.read('renderer'), (renderer) =>
      renderer === null ? renderAsDisabled(component) : renderWith(renderer, component, undefined),
    );
  return {
    parameters: [...parameters, 'disabled'],
    ignoredParameters: own.includes('listener*') ? AJAX_PARAMETERS : undefined,
    allowsBody: true,
    allowsInformals: true,
    reservedNames: isGeneric ? [] : ['href'],
    render(component) {
      if (component.run.isRewinding) return component.renderBody();
      return whenReady(component.read('disabled'), (disabled) =>
        toBoolean(disabled) ? renderDisabled(component) : renderEnabled(component),
      );
    },
  };
}

function pageUrl({ run }: Component, { page, namespace }: Given): string {
  const library = typeof namespace === 'object' ? (namespace as Given | null)?.namespaceId : namespace;
  const name = `${library ? `${toText(library)}:` : ''}${toText(page) ?? ''}`;
  return pageUrlOf(name, run);
}

function externalUrl(component: Component, given: Given): string {
  const texts = argumentsIn(component, given.parameters).map((value) => escapeUrlComponent(writeArgument(value)));
  return `${pageUrl(component, given)}?${ARGUMENT_KEY}=${texts.join(`&${ARGUMENT_KEY}=`)}`;
}

function serviceUrl(component: Component, given: Given, signer: StateSigner): string {
  const { catalog, exchange } = component.run;
  const name = toText(given.service) ?? '';
  if (!catalog.findService(name)) {
    if (name === 'home') return `${catalog.settings.basePath}/`;
    if (name === RESTART) return restartUrl(exchange, signer);
    throw new SiteError('service-not-found', `there is no engine service "${name}"`, {
      hint: `Declare it in config.xml: <engine-service name="${name}" module="…"/>`,
    });
  }
  const args = argumentsIn(component, given.parameters);
  const query = args.length > 0 ? `?${LINK_KEY}=${signer.sign(`service ${name}`, args)}` : '';
  return catalog.settings.basePath + SERVICE_FOLDER + escapeUrlComponent(name) + query;
}

export const linkComponents = (signer: StateSigner): Record<string, FrameworkComponent> => ({
  PageLink: link(['page*', 'namespace'], pageUrl),
  ExternalLink: link(['page*', 'namespace', 'parameters'], externalUrl),
  GenericLink: link(['href*'], (_component, { href }) => toText(href) ?? ''),
  ServiceLink: link(['service*', 'parameters'], (component, given) => serviceUrl(component, given, signer)),
  ActionLink: withRewind(
    link(['listener*', 'stateful'], (component, { stateful }) => {
      const url = ownUrl(component);
      return `${url}?${LINK_KEY}=${signState(component, stateful, [turnOf(component)], signer)}&${ACTION_KEY}=1`;
    }),
  ),
  DirectLink: link(['listener*', 'parameters', 'stateful'], (component, { parameters, stateful }) => {
    const url = ownUrl(component);
    return `${url}?${LINK_KEY}=${signState(component, stateful, argumentsIn(component, parameters), signer)}`;
  }),
});

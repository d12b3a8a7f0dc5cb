import { SiteError } from '../../../errors/site-error.js';
import { escapeUrlComponent, neutraliseUrl } from '../../escaping/escapers.js';
import { Markup } from '../../escaping/markup.js';
import { finallyDo, whenReady, type Pending } from '../../maybe-promise.js';
import { RESTART, SERVICE_FOLDER } from '../lookup/page-finder.js';
import { argumentsIn } from '../run/bindings.js';
import { pageUrlOf, renderAsDisabled, urlOf } from '../run/links.js';
import { AJAX_PARAMETERS, type Component, type FrameworkComponent, type PageRun } from '../run/model.js';
import { escapeKeepingApostrophes } from '../run/tags.js';
import { toBoolean, coerceToText } from '../syntax/coercion.js';
import { ARGUMENT_KEY, atOrigin, LINK_KEY, ownUrl, signState, verifyState, writeArgument } from './addresses.js';
import { renderWith, type Destination } from './link-renderers.js';
import { callListener } from './listeners.js';
import { restartUrl } from './engine-services.js';
import { staleLink, type StateSigner } from './state-signer.js';

/** Marks a signed link as an ActionLink's. */
export const ACTION_KEY = '_action';

interface Sought {
  readonly link: Component;
  turnsLeft: number;
  wasCalled: boolean;
}

const SOUGHT = Symbol('the ActionLink that was followed');

/** How often this link has been rendered before, as in a loop. */
const turnOf = (link: Component): number => link.state as number;

async function passWhileSeeking(link: Component, sought: Sought): Promise<void> {
  if (link !== sought.link || sought.turnsLeft-- > 0) return link.renderBody();
  if (toBoolean(await link.read('disabled'))) throw staleLink(`"${link.id}" is disabled`);
  await callListener(link, 'listener');
  sought.wasCalled = true;
  // The listener may have changed what the rest of the page reads, so stop the rewind here.
  throw new Error('The ActionLink was found');
}

/**
 * A followed ActionLink is found by rendering the page again without output (a rewind). This counts the link's renders,
 * and calls its listener on the one that was followed.
 */
const withRewind = (plain: FrameworkComponent): FrameworkComponent => ({
  ...plain,
  render(link) {
    const sought = link.run.state.get(SOUGHT) as Sought | undefined;
    if (sought) return passWhileSeeking(link, sought);
    if (!link.run.isRewinding) link.state = ((link.state as number | undefined) ?? -1) + 1;
    return plain.render(link);
  },
});

export async function followActionLink(run: PageRun, signed: string, signer: StateSigner): Promise<void> {
  const [link, turn] = verifyState(run, 'ActionLink', signed, signer);
  await run.begin();
  if (run.exchange.outcome) return;
  const sought: Sought = { link, turnsLeft: Number(turn), wasCalled: false };
  const before = new Set(run.state.keys());
  run.state.set(SOUGHT, sought);
  try {
    await run.rewind(() => run.page.render());
  } catch (error) {
    if (!sought.wasCalled) throw error;
  } finally {
    // Forget what the rewind stored, such as element ids, so that the real render starts afresh.
    for (const key of run.state.keys()) if (!before.has(key)) run.state.delete(key);
  }
  if (!sought.wasCalled) throw staleLink(`the page does not reach "${link.id}"`);
}

type Given = Record<string, unknown>;

const OPEN_LINK = Symbol('the link that is open');

function destinationOf(component: Component, path: string, given: Given): Destination {
  const anchor = coerceToText(given.anchor);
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

function link(own: string[], targetOf: (component: Component, given: Given) => string): FrameworkComponent {
  const isGeneric = own.includes('href*');
  const parameters = [...own, 'anchor', 'target', 'renderer', ...(isGeneric ? [] : ['scheme', 'port'])];
  const names = parameters.map((name) => name.replace('*', ''));
  const renderEnabled = (component: Component): Pending =>
    whenReady(component.readAll(names), (given) =>
      writeLink(component, given.renderer, destinationOf(component, targetOf(component, given), given)),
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
  const name = `${library ? `${coerceToText(library)}:` : ''}${coerceToText(page) ?? ''}`;
  return pageUrlOf(name, run);
}

function externalUrl(component: Component, given: Given): string {
  const texts = argumentsIn(component, given.parameters).map((value) => escapeUrlComponent(writeArgument(value)));
  return `${pageUrl(component, given)}?${ARGUMENT_KEY}=${texts.join(`&${ARGUMENT_KEY}=`)}`;
}

function serviceUrl(component: Component, given: Given, signer: StateSigner): string {
  const { catalog, exchange } = component.run;
  const name = coerceToText(given.service) ?? '';
  if (!catalog.findService(name)) {
    if (name === 'home') return urlOf('/', exchange);
    if (name === RESTART) return restartUrl(exchange, signer);
    throw new SiteError('service-not-found', `there is no engine service "${name}"`, {
      hint: `Declare it in config.xml: <engine-service name="${name}" module="…"/>`,
    });
  }
  const args = argumentsIn(component, given.parameters);
  const query = args.length > 0 ? `?${LINK_KEY}=${signer.sign(`service ${name}`, args)}` : '';
  return urlOf(SERVICE_FOLDER, exchange) + escapeUrlComponent(name) + query;
}

export const linkComponents = (signer: StateSigner): Record<string, FrameworkComponent> => ({
  PageLink: link(['page*', 'namespace'], pageUrl),
  ExternalLink: link(['page*', 'namespace', 'parameters'], externalUrl),
  GenericLink: link(['href*'], (_component, { href }) => coerceToText(href) ?? ''),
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

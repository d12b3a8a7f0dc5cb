import type { Collector } from '../../../errors/collector.js';
import { andThen, inSequence, orElse, type MaybePromise } from '../../maybe-promise.js';
import { SiteError } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { findClassNear } from '../lookup/find-class.js';
import type { Origin } from '../lookup/namespace.js';
import { beanMember } from '../run/beans.js';
import { requireNamed } from '../run/bindings.js';
import type { Binding, Definition, ComponentProperty, PageRun } from '../run/model.js';
import { cachedMember, hasVisit, parameterMember, propertyMember } from '../run/properties.js';
import { injectedScript } from '../run/scripts/execute.js';
import type { Injection, BindingText } from '../syntax/specification.js';
import { bindingFrom, stateBinding } from './bindings.js';
import { requireScript } from './scripts.js';

const preloadedPages = new WeakMap<Exchange, Set<string>>();

/** Loads an injected page early, so that the class gets a page and not a promise. A broken one fails only when used. */
function preloadPage(name: string, run: PageRun): MaybePromise<void> {
  const { catalog, exchange } = run;
  const seen = preloadedPages.get(exchange) ?? new Set();
  if (seen.has(name)) return;
  preloadedPages.set(exchange, seen.add(name));
  const load = (): MaybePromise<void> => {
    const page = catalog.definitionOf(catalog.requirePage(name, exchange.locale), exchange.locale);
    const injected = page.specification.injections.filter(({ type }) => type === 'page');
    return andThen(catalog.load(page), () => inSequence(injected, ({ object }) => preloadPage(object, run)));
  };
  return orElse(load, (error) => {
    if (!(error instanceof SiteError)) throw error;
  });
}

function injectedMember({ type, object, place }: Injection, definition: Definition): ComponentProperty {
  const state = stateBinding(object);
  switch (type) {
    case 'object': {
      const binding = bindingFrom({ text: object, place }, 'service', definition);
      const member = cachedMember((component) => binding.read(component));
      definition.initialized.push(member);
      return member;
    }
    case 'state':
      return { get: (component) => state.read(component), set: (component, value) => state.write?.(component, value) };
    case 'state-flag':
      return {
        get: ({ run }) => run.exchange.session.getAttribute(object) !== null || (object === 'visit' && hasVisit(run)),
      };
    case 'meta':
      return { get: () => definition.setting(object) ?? null };
    case 'page':
      if (definition.classFile) definition.initialized.push({ get: ({ run }) => preloadPage(object, run) });
      return cachedMember(({ run }) => andThen(run.open(object), (other) => other.page.self));
    case 'script':
      return cachedMember((component) =>
        injectedScript(requireScript(object, definition, component.run.exchange.locale, place), component),
      );
    default:
      throw new SiteError('unknown-injection', `an injection of the type "${type}" is not available`, {
        place,
        hint: 'The types are object, state, state-flag, meta, page and script.',
      });
  }
}

/** Adds the properties that a definition's specification declares. */
export function addMembers(definition: Definition, origin: Origin, collector: Collector): void {
  const { specification, members } = definition;
  const bind = (reference: BindingText | undefined): Binding | undefined =>
    reference && collector.attempt(() => bindingFrom(reference, 'ognl', definition));
  const add = (name: string | undefined, place: Place, member: ComponentProperty): void => {
    if (name === undefined) return;
    if (!members.has(name)) members.set(name, member);
    else collector.report(new SiteError('duplicate-name', `the property "${name}" is declared twice`, { place }));
  };
  for (const parameter of specification.parameters) {
    add(parameter.property, parameter.place, parameterMember(parameter, bind(parameter.defaultValue)));
  }
  for (const injection of specification.injections) {
    collector.attempt(() => add(injection.name, injection.place, injectedMember(injection, definition)));
  }
  for (const property of specification.properties) {
    const member = propertyMember(property, bind(property.initialValue));
    add(property.name, property.place, member);
    if (property.initialValue && !property.persist) definition.initialized.push(member);
  }
  for (const bean of specification.beans) {
    const file = collector.attempt(() => findClassNear(bean.className, origin));
    if (file) definition.modules.add(file);
    const settings = bean.settings.flatMap((setting) => {
      const binding = bind(setting.reference);
      return binding ? { ...setting, binding } : [];
    });
    const member = beanMember(bean, file, settings);
    definition.beans.set(bean.name, member);
    add(bean.property, bean.place, member);
  }
  for (const { name, property, place } of specification.assets) {
    add(property, place, { get: () => definition.assets.get(name) });
  }
  for (const { name, property, place } of specification.components) {
    add(property, place, {
      get: (owner) => owner.childAt(requireNamed(definition.placements, name, 'component')).self,
    });
  }
}

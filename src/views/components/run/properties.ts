import { isDeepStrictEqual } from 'node:util';
import { locate, SiteError } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { keepInSession } from '../../../services/session-scope.js';
import { andThen } from '../../maybe-promise.js';
import { coerce } from '../syntax/coercion.js';
import type { ParameterSpecification, PropertySpecification } from '../syntax/specification.js';
import type { Binding, Component, ComponentProperty, PageRun, ByName } from './model.js';

const FORMAT_VERSION = 1;
/** Marks a value that is being computed, to detect circular references. */
export const IN_PROGRESS = Symbol('in progress');

function coerced(value: unknown, type: string | undefined, place: Place | undefined): unknown {
  try {
    return type === undefined ? (value ?? null) : coerce(value ?? null, type);
  } catch (error) {
    throw locate(error, place);
  }
}

/** Caches a value. A promise is replaced by its result once it resolves, so that later reads are synchronous. */
function keep(values: ByName, key: string | symbol, value: unknown): unknown {
  const settle = (settled: unknown): unknown => {
    if (values[key] === kept) values[key] = settled ?? null;
    return settled;
  };
  const kept: unknown = value instanceof Promise ? value.then(settle) : (value ?? null);
  values[key] = kept;
  return kept;
}

/** A value that is made when a request first reads it, and kept under `key`. */
export function cachedMember(
  make: (component: Component) => unknown,
  place?: Place,
  key: string | symbol = Symbol(),
): ComponentProperty {
  return {
    get(component): unknown {
      const { values } = component;
      const known = values[key];
      if (known === IN_PROGRESS) throw new SiteError('circular-value', 'this value depends on itself', { place });
      if (known !== undefined) return known;
      values[key] = IN_PROGRESS;
      try {
        return keep(values, key, make(component));
      } catch (error) {
        values[key] = undefined;
        throw error;
      }
    },
  };
}

export function parameterMember(
  parameter: ParameterSpecification,
  defaultValue: Binding | undefined,
): ComponentProperty {
  const { name, property, type, isCached } = parameter;
  const read = (component: Component): unknown => {
    if (component.isBound(name)) return component.read(name);
    return defaultValue ? defaultValue.read(component) : component.fieldValues?.get(property);
  };
  return {
    get(component) {
      const { cache } = component;
      const known = cache?.[name];
      if (known !== undefined) return known;
      const value = andThen(read(component), (given) => coerced(given, type, component.placement.place));
      return isCached && cache ? keep(cache, name, value) : value;
    },
    set(component, value) {
      const isDefault = defaultValue?.write && !component.isBound(name);
      const writing = isDefault ? defaultValue.write?.(component, value) : component.write(name, value);
      if (isCached && component.cache) component.cache[name] = value ?? null;
      return writing;
    },
  };
}

function sessionKeyOf(component: Component, name: string): string {
  return `property/${FORMAT_VERSION} ${component.run.pageName} ${component.idPath} ${name}`;
}

/** The value is wrapped, since the session takes null for a removal. */
function store(component: Component, name: string, value: unknown): void {
  if (!component.run.isDetached)
    component.run.exchange.sessionState.set('state', sessionKeyOf(component, name), { value });
}

/** An array or an object can be mutated without an assignment, so it is compared with a copy before saving. */
function storeIfChanged(component: Component, name: string, initial: unknown): void {
  if (typeof initial !== 'object' || initial === null) return;
  const { exchange } = component.run;
  const before = structuredClone(initial);
  const hasChanged = (): boolean => !isDeepStrictEqual(before, structuredClone(initial));
  exchange.dependencies.watchPersonal(hasChanged);
  exchange.sessionState.beforeSave(() => {
    const isAssigned = exchange.sessionState.get('state', sessionKeyOf(component, name)) !== undefined;
    if (!isAssigned && hasChanged()) store(component, name, initial);
  });
}

export function propertyMember(property: PropertySpecification, initialValue: Binding | undefined): ComponentProperty {
  const { name, type, persist, place } = property;
  const isFlash = persist === 'flash';
  const initial = (component: Component): unknown =>
    andThen(initialValue ? initialValue.read(component) : component.fieldValues?.get(name), (value) =>
      coerced(value, type, place),
    );
  const restored = (component: Component): unknown => {
    const { sessionState, koa } = component.run.exchange;
    const key = sessionKeyOf(component, name);
    const stored = sessionState.get('state', key);
    // A flash value is removed once it is shown, and the reply to HEAD shows nothing.
    if (stored && isFlash && koa.method !== 'HEAD') sessionState.set('state', key, null);
    if (stored) return (stored as { value: unknown }).value;
    return andThen(initial(component), (value) => {
      storeIfChanged(component, name, value);
      return value;
    });
  };
  const member = cachedMember(persist ? restored : initial, place, name);
  member.set = (component, given) => {
    const value = coerced(given, type, place);
    const isSame =
      persist && !isFlash && (typeof value !== 'object' || value === null) && member.get(component) === value;
    if (persist && !isSame) store(component, name, value);
    component.values[name] = value;
  };
  return member;
}

/** The number is the version of the stored format. */
const SESSION_KEY = 'visit/1';

const visits = new WeakMap<Exchange, object>();

/** The visitor's instance of the `visit-class`, which all pages of a request share. Undefined without such a class. */
export function visitOf({ catalog, exchange }: PageRun): object | undefined {
  const file = catalog.visitClass;
  if (!file) return undefined;
  let visit = visits.get(exchange);
  if (!visit) {
    const slot = { key: SESSION_KEY, description: 'the visit object', place: () => file.start() };
    visits.set(exchange, (visit = keepInSession(catalog.instantiate(file), slot, exchange)));
  }
  return visit;
}

/** Whether the visitor has a visit object, without making one. */
export const hasVisit = ({ exchange }: PageRun): boolean =>
  visits.has(exchange) || exchange.sessionState.get('state', SESSION_KEY) !== undefined;

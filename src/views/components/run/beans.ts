import type { SiteFile } from '../../../files/site-file.js';
import { andThen, inSequence, whenReady, type MaybePromise } from '../../maybe-promise.js';
import { locate, SiteError } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import { readProperty, writeProperty } from '../../../java/values/access.js';
import { isForbiddenName } from '../../../java/values/guard.js';
import { coerce } from '../syntax/coercion.js';
import type { BeanSpecification } from '../syntax/specification.js';
import type { Binding, ComponentCatalog, Component, ComponentProperty } from './model.js';
import { cachedMember } from './properties.js';

interface Setting {
  readonly name: string;
  readonly binding: Binding;
  readonly place: Place;
}

/** Tapestry's bean for striped tables. */
class EvenOdd {
  even = true;

  getNext(): string {
    const name = this.even ? 'even' : 'odd';
    this.even = !this.even;
    return name;
  }
}

/** Tapestry's bean for a value with a fallback. */
class Default {
  #value: unknown = null;
  defaultValue: unknown = null;

  get value(): unknown {
    return this.#value ?? this.defaultValue;
  }

  set value(value: unknown) {
    this.#value = value;
  }
}

const BUILT_IN_BEANS: Readonly<Record<string, () => object>> = {
  EvenOdd: () => new EvenOdd(),
  Default: () => new Default(),
  ArrayList: () => [],
  LinkedList: () => [],
  HashMap: () => new Map(),
  LinkedHashMap: () => new Map(),
  HashSet: () => new Set(),
  Date: () => new Date(),
};

function instantiate(bean: BeanSpecification, file: SiteFile | undefined, owner: Component): object {
  const { catalog, exchange } = owner.run;
  exchange.dependencies.markUncacheable('a bean');
  return file ? catalog.instantiate(file) : requireBuiltInBean(bean, catalog)();
}

const simpleNameOf = (className: string): string => className.replace(/^.*\./, '');

export function findBuiltInBean(className: string, catalog: ComponentCatalog): (() => object) | undefined {
  const name = simpleNameOf(className);
  return [BUILT_IN_BEANS, catalog.interaction.beans].find((table) => Object.hasOwn(table, name))?.[name];
}

export function requireBuiltInBean({ className, place }: BeanSpecification, catalog: ComponentCatalog): () => object {
  const make = findBuiltInBean(className, catalog);
  if (make) return make;
  throw new SiteError('class-not-found', `the class "${className}" was not found`, {
    place,
    hint: `Write ${simpleNameOf(className)}.ts beside the specification, with the class as its default export.`,
  });
}

/** Types are erased at run time, so a string is converted to the type of the field's current value. */
export function assign(bean: object, { name, place }: Omit<Setting, 'binding'>, given: unknown): void {
  try {
    const before = typeof given === 'string' && Object.hasOwn(bean, name) ? typeof readProperty(bean, name) : undefined;
    const type = before === 'number' ? 'double' : before === 'boolean' ? before : undefined;
    const value = type ? coerce(given, type) : given;
    if (writeProperty(bean, name, value) || (!isForbiddenName(name) && Reflect.set(bean, name, value))) return;
    throw new SiteError('property-not-writable', `the bean's property "${name}" cannot be assigned to`);
  } catch (error) {
    throw locate(error, place);
  }
}

/** A page instance lasts for one request, so the `page` and `request` lifecycles are equivalent. */
export function beanMember(
  bean: BeanSpecification,
  file: SiteFile | undefined,
  settings: readonly Setting[],
): ComponentProperty {
  const make = (owner: Component): MaybePromise<object> => {
    const made = instantiate(bean, file, owner);
    const pending = inSequence(settings, (setting) =>
      whenReady(setting.binding.read(owner), (value) => assign(made, setting, value)),
    );
    return andThen(pending, () => made);
  };
  if (bean.lifecycle === 'none') return { get: make };
  const key = Symbol(bean.name);
  const makeCached = (owner: Component): MaybePromise<object> => {
    if (bean.lifecycle === 'render') owner.run.afterWalk(() => (owner.values[key] = undefined));
    return make(owner);
  };
  return cachedMember(makeCached, bean.place, key);
}

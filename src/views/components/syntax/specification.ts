import type { Place } from '../../../errors/source.js';

/*
 * Both grammars are read into these shapes, which are 4.0's. A 3.0 binding becomes a reference with its prefix
 * spelt out.
 */

/** `prefix:rest`, or a text that takes the default prefix. */
export interface BindingText {
  readonly text: string;
  readonly place: Place;
}

interface Named {
  readonly name: string;
  readonly place: Place;
}

export interface ParameterSpecification extends Named {
  readonly property: string;
  readonly isRequired: boolean;
  readonly isCached: boolean;
  readonly isDeprecated: boolean;
  readonly aliases: readonly string[];
  readonly defaultValue: BindingText | undefined;
  /** As written, such as `boolean`, `int` or `java.util.List`. */
  readonly type: string | undefined;
}

export interface ContainedComponent extends Named {
  /** With `copy-of` resolved. */
  readonly type: string;
  /** The element that names the type, which for a copy is the original. */
  readonly typePlace: Place;
  /** Some of its bindings could not be read. Only possible under `check`. */
  readonly isIncomplete: boolean;
  readonly property: string | undefined;
  readonly inheritsInformals: boolean;
  readonly bindings: readonly (Named & { readonly reference: BindingText })[];
  readonly inheritedBindings: readonly (Named & { readonly parameterName: string })[];
}

export interface PropertySpecification extends Named {
  /** Such as `session`. */
  readonly persist: string | undefined;
  readonly initialValue: BindingText | undefined;
  readonly type: string | undefined;
}

export interface BeanSpecification extends Named {
  readonly className: string;
  readonly lifecycle: 'none' | 'request' | 'render' | 'page';
  readonly property: string | undefined;
  /** Includes those written after the class's name, as literals. */
  readonly settings: readonly (Named & { readonly reference: BindingText })[];
}

export interface AssetSpecification extends Named {
  /** With `context:`, `classpath:`, another scheme, or no prefix. */
  readonly path: string;
  /** The path is a URL to be used as it is, even if it has no scheme. */
  readonly isExternal: boolean;
  readonly property: string | undefined;
}

/** `name` is the property that is filled. */
export interface Injection extends Named {
  readonly type: string;
  readonly object: string;
}

/** A `.jwc` or a `.page`. */
export interface ComponentSpecification {
  readonly className: string | undefined;
  readonly allowsBody: boolean;
  readonly allowsInformals: boolean;
  readonly isDeprecated: boolean;
  readonly parameters: readonly ParameterSpecification[];
  readonly reservedNames: readonly string[];
  readonly components: readonly ContainedComponent[];
  readonly properties: readonly PropertySpecification[];
  readonly beans: readonly BeanSpecification[];
  readonly assets: readonly AssetSpecification[];
  readonly injections: readonly Injection[];
  readonly meta: ReadonlyMap<string, string>;
  readonly place: Place | undefined;
  /** Names whose declarations could not be read, so that `check` does not report their uses too. */
  readonly skippedNames: ReadonlySet<string>;
}

/** A `.library` or an `.application`. */
export interface NamespaceSpecification {
  readonly pages: readonly (Named & { readonly path: string })[];
  readonly componentTypes: readonly (Named & { readonly path: string })[];
  readonly libraries: readonly (Named & { readonly path: string })[];
  /** Engine services: `<service name="" class=""/>`, or with `module`. */
  readonly services: readonly (Named & { readonly module: string })[];
  readonly extensions: readonly (Named & {
    readonly className: string;
    readonly settings: ReadonlyMap<string, unknown>;
  })[];
  readonly meta: ReadonlyMap<string, string>;
}

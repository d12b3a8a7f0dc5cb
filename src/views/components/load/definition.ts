import type { SiteFile } from '../../../core/files/site-file.js';
import type { FrameworkComponent } from '../framework/declare.js';
import type { Component } from '../run/component.js';
import type { Step } from '../run/steps.js';
import type { ComponentSpecification, ParameterSpecification } from '../syntax/specification.js';
import type { Asset } from './assets.js';
import type { Catalog } from './catalog.js';
import type { ComponentMessages } from './component-messages.js';
import { settingIn, type Namespace, type Origin } from './namespace.js';
import type { Placement } from './placement.js';

/** A name that a component's expressions and its class can use. */
export interface Member {
  /** May give a promise. */
  get(component: Component): unknown;
  /** May give a promise. */
  set?(component: Component, value: unknown): unknown;
}

/** A type of component, or a page, in one language. It holds no state, so all requests share it. */
export class Definition {
  /** By name and by alias. */
  readonly parameters = new Map<string, ParameterSpecification>();
  /** In lower case. */
  readonly reservedNames: ReadonlySet<string>;
  readonly members = new Map<string, Member>();
  /** The members that get their value before the component renders. */
  readonly initialized: Member[] = [];
  readonly beans = new Map<string, Member>();
  readonly assets = new Map<string, Asset>();
  /** The components that it contains, by id. */
  readonly placements = new Map<string, Placement>();
  /** The classes and beans of this definition and of all that it contains. */
  readonly modules = new Set<SiteFile>();
  template: readonly Step[] = [];
  classFile: SiteFile | undefined;
  framework: FrameworkComponent | undefined;

  constructor(
    readonly catalog: Catalog,
    readonly name: string,
    readonly specification: ComponentSpecification,
    readonly messages: ComponentMessages,
    /** Undefined for the framework's components. */
    readonly origin: Origin | undefined,
  ) {
    for (const parameter of specification.parameters) {
      for (const spelling of [parameter.name, ...parameter.aliases]) this.parameters.set(spelling, parameter);
    }
    const reserved = [...this.parameters.keys(), ...specification.reservedNames];
    this.reservedNames = new Set(reserved.map((spelling) => spelling.toLowerCase()));
  }

  get namespace(): Namespace {
    return this.origin?.namespace ?? this.catalog.application;
  }

  /** A template with no specification declares nothing, so its attributes and loop variables go by their use. */
  get isBare(): boolean {
    return this.origin !== undefined && this.origin.specificationFile === undefined;
  }

  setting(key: string): string | undefined {
    return settingIn(this.specification.meta, key) ?? this.namespace.setting(key);
  }
}

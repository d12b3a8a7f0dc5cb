import type { SiteFile } from '../../../files/site-file.js';
import type { ComponentMessages } from '../lookup/component-messages.js';
import { settingIn, type Namespace } from '../lookup/namespace.js';
import type { Origin } from '../lookup/origin.js';
import type { Catalog, Definition, FrameworkComponent, Member, Placement, Step } from '../run/model.js';
import type { ComponentSpecification, ParameterSpecification } from '../syntax/specification.js';
import type { Asset } from './assets.js';

export class LoadedDefinition implements Definition {
  readonly parameters = new Map<string, ParameterSpecification>();
  readonly reservedNames: ReadonlySet<string>;
  readonly members = new Map<string, Member>();
  readonly initialized: Member[] = [];
  readonly beans = new Map<string, Member>();
  readonly assets = new Map<string, Asset>();
  readonly placements = new Map<string, Placement>();
  readonly modules = new Set<SiteFile>();
  template: readonly Step[] = [];
  hasTemplate = true;
  classFile: SiteFile | undefined;
  framework: FrameworkComponent | undefined;

  constructor(
    readonly catalog: Catalog,
    readonly name: string,
    readonly specification: ComponentSpecification,
    readonly messages: ComponentMessages,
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

  get isBare(): boolean {
    return this.origin !== undefined && this.origin.specificationFile === undefined;
  }

  setting(key: string): string | undefined {
    return settingIn(this.specification.meta, key) ?? this.namespace.setting(key);
  }
}

import type { Pending } from '../../maybe-promise.js';
import { SiteError } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import { didYouMean } from '../../../errors/suggest.js';
import type { ContainedComponent } from '../syntax/specification.js';
import { literalBinding, inheritBinding } from './bindings.js';
import { elementSteps } from './steps.js';
import { ParameterTable } from './parameter-table.js';
import type { Binding, Component, Definition, ParameterBindings, ComponentPlacement, RenderStep } from './model.js';

type BindingConflict = 'bound' | 'no-informals' | 'reserved';

/** The bindings that a specification's `<component>` inherits from its container. */
export interface Inheritance {
  readonly bindings: readonly (ContainedComponent['inheritedBindings'][number] & {
    /** The default value of the container's parameter. */
    readonly fallback: Binding | undefined;
  })[];
  readonly takesInformals: boolean;
}

export class PlacementBuilder implements ComponentPlacement {
  body: readonly RenderStep[] = [];
  bodyInElement: readonly RenderStep[] | undefined;
  tagName: string | undefined;
  readonly #own = new ParameterTable();
  readonly #inherited: Inheritance['bindings'];
  readonly #inheritsInformals: boolean;
  readonly #literalsInTemplate = new Set<string>();
  #byOuter: WeakMap<ParameterBindings, ParameterBindings> | undefined;

  constructor(
    readonly id: string,
    readonly index: number,
    readonly definition: Definition,
    public place: Place | undefined,
    inheritance?: Inheritance,
  ) {
    this.#inherited = inheritance?.bindings ?? [];
    this.#inheritsInformals = inheritance?.takesInformals ?? false;
  }

  bindInSpecification(name: string, binding: Binding, place: Place | undefined): void {
    const conflict = this.#conflictFor(name, this.#own);
    if (!conflict) this.#own.add(name, binding, this.definition, place);
    else if (conflict !== 'reserved') throw this.#conflictError(conflict, name, place);
  }

  /** A literal attribute that cannot be bound is ignored: Tapestry treats it as markup for a static preview. */
  bindInTemplate(name: string, binding: Binding, place: Place): void {
    const isInherited = this.#inherited.some((inherited) => this.#ownName(inherited.name) === this.#ownName(name));
    const conflict = isInherited ? 'bound' : this.#conflictFor(name, this.#own);
    const ownName = this.#ownName(name);
    if (!conflict) {
      this.#own.add(name, binding, this.definition, place);
      if (binding.literal !== undefined && this.#own.formal.has(ownName)) this.#literalsInTemplate.add(ownName);
    } else if (binding.literal === undefined) {
      // The ignored literal may come first, under an alias, as a Checkbox's `value` before its `selected`.
      if (!this.#literalsInTemplate.delete(ownName)) throw this.#conflictError(conflict, name, place);
      this.#own.formal.set(ownName, binding);
    }
  }

  /** Sets the body and returns the steps that render the component. Call it after the template's last binding. */
  enclose(body: readonly RenderStep[]): readonly RenderStep[] {
    this.body = body;
    const render = (owner: Component): Pending => owner.childAt(this).render();
    const { framework } = this.definition;
    if (!framework || this.#inherited.length > 0 || this.#inheritsInformals) return [render];
    const { formal, attributeSteps } = this.#own;
    const { place, tagName = '' } = this;
    const element = formal.get('element');
    const name = element ? element.literal : framework.usesTemplateTag && tagName;
    this.bodyInElement = name ? elementSteps(name, attributeSteps, body) : element ? undefined : body;
    return framework.shortcut?.({ formal, place, bodyInElement: this.bodyInElement, render }) ?? [render];
  }

  /** Adds the implicit `templateTag` binding and checks required parameters. Call it after the last binding. */
  complete(): void {
    const { definition, tagName } = this;
    if (tagName !== undefined && definition.parameters.has('templateTag') && !this.#own.formal.has('templateTag')) {
      this.#own.add('templateTag', literalBinding(tagName), definition, this.place);
    }
    if (this.#inherited.length === 0) this.#checkRequired(this.#own);
  }

  isBound(name: string): boolean {
    return this.#own.formal.has(name);
  }

  bindingsWithin(outer: ParameterBindings): ParameterBindings {
    if (this.#inherited.length === 0 && !this.#inheritsInformals) return this.#own;
    let bindings = (this.#byOuter ??= new WeakMap()).get(outer);
    if (!bindings) this.#byOuter.set(outer, (bindings = this.#inherit(outer)));
    return bindings;
  }

  #inherit(outer: ParameterBindings): ParameterBindings {
    const bindings = this.#own.copy();
    for (const { name, parameterName, fallback, place } of this.#inherited) {
      const given = outer.named(parameterName);
      const [binding, conflict] = [given ? inheritBinding(given) : fallback, this.#conflictFor(name, bindings)];
      if (conflict && conflict !== 'reserved') throw this.#conflictError(conflict, name, place);
      if (binding && !conflict) bindings.add(name, binding, this.definition, place);
    }
    for (const [name, binding] of this.#inheritsInformals ? outer.informals : []) {
      if (this.definition.parameters.has(name) || this.#conflictFor(name, bindings)) continue;
      bindings.add(name, inheritBinding(binding), this.definition, this.place);
    }
    this.#checkRequired(bindings);
    return bindings;
  }

  #ownName(name: string): string {
    return this.definition.parameters.get(name)?.name ?? name;
  }

  #conflictFor(name: string, bindings: ParameterBindings): BindingConflict | undefined {
    const { parameters, specification, reservedNames } = this.definition;
    if (bindings.named(this.#ownName(name))) return 'bound';
    if (parameters.has(name)) return undefined;
    if (!specification.allowsInformals) return 'no-informals';
    return reservedNames.has(name.toLowerCase()) ? 'reserved' : undefined;
  }

  #conflictError(conflict: BindingConflict, name: string, place: Place | undefined): SiteError {
    const { name: type, parameters } = this.definition;
    if (conflict === 'bound') {
      return new SiteError('parameter-bound-twice', `the parameter "${name}" of ${type} is already bound`, { place });
    }
    const details = { place, hint: didYouMean(name, parameters.keys()) };
    const remedy = this.definition.framework
      ? 'Remove it.'
      : `Remove it, or add <parameter name="${name}"/> to ${type}'s .jwc. Java's annotations are not read.`;
    return conflict === 'reserved'
      ? new SiteError('parameter-reserved', `"${name}" is reserved by ${type}, and cannot be bound`, details)
      : new SiteError('parameter-not-allowed', `${type} has no parameter "${name}", and takes no informal ones`, {
          place,
          hint: details.hint || remedy,
        });
  }

  #checkRequired(bindings: ParameterBindings): void {
    const { specification, name: type } = this.definition;
    const missing = specification.parameters.find(({ name, isRequired }) => isRequired && !bindings.formal.has(name));
    if (!missing) return;
    throw new SiteError('parameter-required', `the required parameter "${missing.name}" of ${type} is not bound`, {
      place: this.place,
    });
  }
}

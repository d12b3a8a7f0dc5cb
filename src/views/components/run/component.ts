import { finallyDo, inSequence, whenReady, type MaybePromise, type Pending } from '../../maybe-promise.js';
import { locate, SiteError } from '../../../errors/site-error.js';
import { callMethod, readProperty, writeProperty } from '../../../java/values/access.js';
import { admit, MISSING } from '../../../java/values/guard.js';
import { builtInOf, callLegacyMethod, legacyProperty } from './built-ins.js';
import { rendersThroughClass, renderThroughClass } from './component-class.js';
import { ParameterTable } from './parameter-table.js';
import {
  newTable,
  type Binding,
  type Component,
  type Definition,
  type PageRun,
  type ParameterBindings,
  type ComponentPlacement,
  type ByName,
} from './model.js';
import { IN_PROGRESS } from './properties.js';
import { createSelf, exposeOn } from './self.js';
import { runSteps } from './steps.js';

const NO_BINDINGS = new ParameterTable();

export class ComponentInstance implements Component {
  readonly definition: Definition;
  readonly bindings: ParameterBindings;
  state: unknown;
  cache: ByName | undefined;
  fieldValues: Map<string, unknown> | undefined;
  readonly directNames: ByName<'field' | 'declared'> | undefined;
  readonly values = newTable();
  #children: (Component | undefined)[] | undefined;
  #self: object | undefined;

  constructor(
    readonly run: PageRun,
    readonly placement: ComponentPlacement,
    readonly container: Component | undefined,
  ) {
    this.definition = placement.definition;
    this.directNames = this.definition.classFile && newTable();
    this.bindings = placement.bindingsWithin(container?.bindings ?? NO_BINDINGS);
  }

  get id(): string {
    return this.placement.id;
  }

  get idPath(): string {
    const outer = this.container?.idPath;
    return outer ? `${outer}.${this.id}` : this.id;
  }

  get self(): object {
    return (this.#self ??= createSelf(this));
  }

  childAt(placement: ComponentPlacement): Component {
    return ((this.#children ??= [])[placement.index] ??= new ComponentInstance(this.run, placement, this));
  }

  child(id: string): Component | undefined {
    const placement = this.definition.placements.get(id);
    return placement && this.childAt(placement);
  }

  isBound(parameter: string): boolean {
    return this.bindings.formal.has(parameter);
  }

  read(parameter: string): unknown {
    const binding = this.bindings.formal.get(parameter);
    return binding ? (binding.read(this.container ?? this) ?? null) : null;
  }

  readAll<const Name extends string>(parameters: readonly Name[]): MaybePromise<Record<Name, unknown>> {
    const values = {} as Record<Name, unknown>;
    const pending = inSequence(parameters, (name) =>
      whenReady(this.read(name), (value) => void (values[name] = value)),
    );
    return pending ? pending.then(() => values) : values;
  }

  write(parameter: string, value: unknown): Pending {
    return this.#assign(parameter, this.bindings.formal.get(parameter), value);
  }

  assignerOf(parameter: string): ((value: unknown) => Pending) | undefined {
    const binding = this.bindings.formal.get(parameter);
    return binding && ((value): Pending => this.#assign(parameter, binding, value));
  }

  #assign(parameter: string, binding: Binding | undefined, value: unknown): Pending {
    if (!binding?.write) {
      const why = binding ? 'it is bound to a fixed value' : 'it is not bound';
      const message = `the parameter "${parameter}" of ${this.definition.name} cannot be assigned to: ${why}`;
      throw new SiteError('parameter-not-writable', message, {
        place: this.placement.place,
        hint: `Bind it to a property, as in ${parameter}="ognl:name".`,
      });
    }
    const pending = binding.write(this.container ?? this, value);
    return pending instanceof Promise ? pending.then(() => undefined) : undefined;
  }

  render(): Pending {
    const { framework } = this.definition;
    try {
      const pending = framework ? framework.render(this) : this.#renderTemplate();
      return pending && pending.catch(this.#fail.bind(this));
    } catch (error) {
      return this.#fail(error);
    }
  }

  renderBody(): Pending {
    return runSteps(this.placement.body, this.container ?? this);
  }

  writeStartTag(name: string, attributes?: Readonly<Record<string, unknown>>): Pending {
    const { writer } = this.run;
    writer.openTag(name, attributes);
    const pending = runSteps(this.bindings.attributeSteps, this.container ?? this);
    return pending ? pending.then(writer.closeTag.bind(writer, name)) : void writer.closeTag(name);
  }

  writeElement(name: string, attributes?: Readonly<Record<string, unknown>>, content?: () => Pending): Pending {
    const { writer } = this.run;
    const started = this.writeStartTag(name, attributes);
    const pending = started
      ? started.then(content ?? this.renderBody.bind(this))
      : content
        ? content()
        : this.renderBody();
    return pending ? pending.then(writer.endTag.bind(writer, name)) : void writer.endTag(name);
  }

  initialize(): Pending {
    return inSequence(this.definition.initialized, (member) => member.get(this));
  }

  get(name: string): unknown {
    const { definition } = this;
    const way = this.#accessKindOf(name);
    if (way !== 'declared') {
      const field = way === 'field' ? (this.self as Record<string, unknown>)[name] : undefined;
      const own = field === undefined || typeof field === 'function' ? readProperty(this.self, name) : admit(field);
      if (own !== MISSING) return own;
    }
    const held = this.values[name];
    if (held !== undefined && held !== IN_PROGRESS) return admit(held);
    const member = definition.members.get(name);
    if (member) return admit(member.get(this));
    const builtIn = builtInOf(this, name);
    if (builtIn) return builtIn(this);
    const attribute = definition.isBare ? this.bindings.named(name) : undefined;
    if (attribute) return admit(attribute.read(this.container ?? this));
    const { variables } = this.run.exchange;
    const value = variables.getForTemplate(name);
    return value === null && variables.putByAction(name) === undefined ? legacyProperty(this, name) : admit(value);
  }

  set(name: string, value: unknown): boolean {
    const { definition } = this;
    const way = this.#accessKindOf(name);
    if (way === 'field') {
      // Several times faster than Reflect.set.
      (this.self as Record<string, unknown>)[name] = value;
      return true;
    }
    if (way !== 'declared' && writeProperty(this.self, name, value)) return true;
    const member = definition.members.get(name);
    if (member) {
      this.run.awaitLater(member.set?.(this, value));
      return member.set !== undefined;
    }
    const isNew = this.values[name] === undefined;
    if (isNew) {
      const attribute = definition.isBare ? this.bindings.named(name) : undefined;
      if (attribute) {
        this.run.awaitLater(attribute.write?.(this.container ?? this, value));
        return attribute.write !== undefined;
      }
      if (!definition.isBare) return this.#setVariable(name, value);
    }
    this.values[name] = value ?? null;
    if (isNew && this.#self) exposeOn(this.#self, this, name);
    return true;
  }

  call(name: string, args: unknown[]): unknown {
    const result = callMethod(this.self, name, args);
    return result === MISSING ? callLegacyMethod(this, name, args) : result;
  }

  noteChange(): void {
    this.run.exchange.dependencies.markUncacheable('an expression that changes an object or reads a changing value');
  }

  #accessKindOf(name: string): 'field' | 'declared' | 'class' {
    if (!this.directNames) return 'declared';
    // Creating the instance fills in `directNames`.
    void this.self;
    return this.directNames[name] ?? 'class';
  }

  #setVariable(name: string, value: unknown): boolean {
    const { variables, dependencies } = this.run.exchange;
    if (variables.putByAction(name) === undefined) return false;
    dependencies.markUncacheable(`$${name}, which an action put`);
    variables.put(name, value);
    return true;
  }

  #renderTemplate(): Pending {
    const outer = this.cache;
    this.cache = newTable();
    return finallyDo(
      () =>
        whenReady(this.initialize(), () =>
          this.definition.classFile && rendersThroughClass(this)
            ? renderThroughClass(this)
            : runSteps(this.definition.template, this),
        ),
      () => (this.cache = outer),
    );
  }

  /** Adds this component's place to the error, unless it already has a place in the same template. */
  #fail(error: unknown): never {
    const { place } = this.placement;
    const isPlaced = error instanceof SiteError && (error.chain.at(-1) ?? error.place)?.source === place?.source;
    throw isPlaced ? error : locate(error, place, 'component-failed');
  }
}

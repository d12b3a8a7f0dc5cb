import { RenderDependencies } from '../files/render-dependencies.js';
import { SiteError } from '../errors/site-error.js';
import { plainValue } from '../java/values/plain.js';

/**
 * The variables of one request, which actions fill and templates read.
 *
 * @example context.put('dogs', await kennel.list());
 */
export interface Context {
  /** Null when there is no such variable. */
  get(name: string): unknown;
  put(name: string, value: unknown): void;
  remove(name: string): void;
}

/** Supplies built-in variables, such as `request` and the repositories. */
export interface Provider {
  /** Undefined for a name that is not provided. */
  provided(name: string): unknown;
  isProtected(name: string): boolean;
}

export class Variables implements Context {
  #byActions: Map<string, unknown> | undefined;
  #byTemplates: Map<string, unknown> | undefined;
  #heldByActions: Set<string> | undefined;
  #checksReservedNames = true;
  readonly #provider: Provider;
  readonly #dependencies: RenderDependencies;

  constructor(provider: Provider, dependencies = new RenderDependencies()) {
    this.#provider = provider;
    this.#dependencies = dependencies;
  }

  get(name: string): unknown {
    if (this.#byTemplates?.has(name)) return plainValue(this.#byTemplates.get(name)) ?? null;
    if (this.#byActions?.has(name)) return this.#byActions.get(name) ?? null;
    (this.#heldByActions ??= new Set()).add(name);
    return this.#provider.provided(name) ?? null;
  }

  /** Values that a template set are returned without conversion to plain JavaScript. */
  getForTemplate(name: string): unknown {
    if (this.#byTemplates?.has(name)) return this.#byTemplates.get(name) ?? null;
    const dependencies = this.#dependencies;
    const put = this.#byActions?.get(name);
    if (put !== undefined || this.#byActions?.has(name)) {
      if (dependencies.isRecording) dependencies.markUncacheable(`$${name}, which an action put`);
      return put ?? null;
    }
    const value = this.#provider.provided(name) ?? null;
    if (!dependencies.isRecording) return value;
    dependencies.variableNames.push(name);
    if (value !== null && this.#heldByActions?.has(name))
      dependencies.markUncacheable(`$${name}, which an action held`);
    return value;
  }

  /** Whether an action set one of these variables, or read one and may have mutated it. */
  actionsTouchedAnyOf(names: readonly string[]): boolean {
    const [put, held] = [this.#byActions, this.#heldByActions];
    if (!put && !held) return false;
    return names.some((name) => put?.has(name) || (held?.has(name) && this.#provider.provided(name) !== undefined));
  }

  put(name: string, value: unknown): void {
    this.#checkNotProtected(name);
    this.#byTemplates?.delete(name);
    (this.#byActions ??= new Map()).set(name, value);
  }

  remove(name: string): void {
    this.#checkNotProtected(name);
    this.#byTemplates?.delete(name);
    this.#byActions?.delete(name);
  }

  /** Stored apart from action variables, since only those can end a request or prevent caching. */
  setByTemplate(name: string, value: unknown): void {
    this.#checkNotProtected(name);
    (this.#byTemplates ??= new Map()).set(name, value);
  }

  /** Clears the variables that templates set, before another render. */
  forgetTemplates(): void {
    this.#byTemplates = undefined;
  }

  putByAction(name: string): unknown {
    return this.#byActions?.get(name);
  }

  containsKey(name: string): boolean {
    this.#dependencies.markUncacheable('the names of the variables');
    (this.#heldByActions ??= new Set()).add(name);
    return this.#byTemplates?.has(name) || this.#byActions?.has(name) || this.#provider.provided(name) !== undefined;
  }

  getKeys(): string[] {
    this.#dependencies.markUncacheable('the names of the variables');
    return [...new Set([...(this.#byActions?.keys() ?? []), ...(this.#byTemplates?.keys() ?? [])])];
  }

  protected checkReservedNames(checks: boolean): void {
    this.#checksReservedNames = checks;
  }

  #checkNotProtected(name: string): void {
    if (!this.#checksReservedNames || !this.#provider.isProtected(name)) return;
    throw new SiteError('reserved-name', `"${name}" is a reserved name and cannot be replaced`, {
      hint: 'Choose another name, or turn off <protect-reserved-names>.',
    });
  }
}

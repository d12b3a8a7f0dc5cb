import { SiteError } from '../core/site-error.js';
import { plainValue } from '../core/values/plain.js';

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

/** The variables that the server provides, such as `request` and the repositories. */
export interface Provided {
  /** Undefined for a name that is not provided. */
  get(name: string): unknown;
  isProtected(name: string): boolean;
}

export class Variables implements Context {
  #byActions: Map<string, unknown> | undefined;
  #byTemplates: Map<string, unknown> | undefined;
  readonly #provided: Provided;

  constructor(provided: Provided) {
    this.#provided = provided;
  }

  get(name: string): unknown {
    return this.#byTemplates?.has(name) ? plainValue(this.getForTemplate(name)) : this.getForTemplate(name);
  }

  /** What a template set comes back in the template's own form. */
  getForTemplate(name: string): unknown {
    if (this.#byTemplates?.has(name)) return this.#byTemplates.get(name) ?? null;
    if (this.#byActions?.has(name)) return this.#byActions.get(name) ?? null;
    return this.#provided.get(name) ?? null;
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

  /** Kept apart from what actions put, which is all that can end a request or keep a page from being reused. */
  setByTemplate(name: string, value: unknown): void {
    this.#checkNotProtected(name);
    (this.#byTemplates ??= new Map()).set(name, value);
  }

  /** Before another render, which must not see what the last one left. */
  forgetTemplates(): void {
    this.#byTemplates = undefined;
  }

  putByAction(name: string): unknown {
    return this.#byActions?.get(name);
  }

  #checkNotProtected(name: string): void {
    if (!this.#provided.isProtected(name)) return;
    throw new SiteError('reserved-name', `"${name}" is a reserved name and cannot be replaced`, {
      hint: 'Choose another name, or turn off <protect-reserved-names>.',
    });
  }
}

import { locateInModule } from '../../../errors/stack-trace.js';
import { methodOf } from '../../../java/values/members.js';
import type { Pending } from '../../maybe-promise.js';
import { cycleOf } from '../run/component-class.js';
import { MarkupWriter } from '../run/markup-writer.js';
import type { Component } from '../run/model.js';
import { requireAttributeName } from '../run/tags.js';

const FORM_LEVEL = '';

/**
 * The errors of a component form, and what was typed into it: a Form's `delegate`.
 *
 * @example this.delegate.record('email', 'Already taken');
 */
export class ValidationDelegate {
  readonly #errors = new Map<string, string[]>();
  readonly #typed = new Map<string, string>();
  /** The names under which each component was submitted: several, if it stands in a loop. */
  readonly #names = new Map<object, string[]>();
  #current: { field: string | object; name: string | undefined } | undefined;
  #chosen = FORM_LEVEL;

  get hasErrors(): boolean {
    return this.#errors.size > 0;
  }

  get errors(): string[] {
    return [...this.#errors.values()].flat();
  }

  get firstError(): string | null {
    return this.errors[0] ?? null;
  }

  /** The key for errors that are about the whole form. */
  get unassociatedErrors(): string[] {
    return [...(this.#errors.get(FORM_LEVEL) ?? [])];
  }

  errorFor(field: string | object): string | null {
    return this.#errorsOf(field)?.[0] ?? null;
  }

  /** `field` is a name or a component. By default it is the one being rendered, or given to `setFormComponent`. */
  isInError(field?: string | object): boolean {
    const asked = field ?? this.#current?.field;
    return asked !== undefined && this.#errorsOf(asked) !== undefined;
  }

  /** Chooses the field that `record(message)` is about. */
  setFormComponent(field: string | object | null): void {
    this.#chosen = this.#nameOf(field) ?? FORM_LEVEL;
    this.#current = field === null ? undefined : { field, name: this.#chosen };
  }

  /** With a message alone, or a null field, the error is about the whole form. */
  record(message: string): void;
  record(field: string | object | null, message: string): void;
  record(first: string | object | null, second?: string | null): void {
    const field = second === undefined || second === null ? this.#chosen : (this.#nameOf(first) ?? FORM_LEVEL);
    this.#errors.set(field, [...(this.#errors.get(field) ?? []), String(second ?? (first as string))]);
  }

  /** Forgets the errors, and what was typed. */
  clear(): void {
    this.#errors.clear();
    this.#typed.clear();
    this.#chosen = FORM_LEVEL;
  }

  clearErrors(): void {
    this.#errors.clear();
  }

  #nameOf(field: string | object | null): string | undefined {
    if (field === null || typeof field !== 'object') return field ?? undefined;
    return field === this.#current?.field ? this.#current.name : this.#names.get(field)?.at(-1);
  }

  #errorsOf(field: string | object): string[] | undefined {
    const name = this.#nameOf(field);
    return name === undefined ? undefined : this.#errors.get(name);
  }

  /** @internal */
  static namesOf(delegate: ValidationDelegate, field: object): string[] {
    const names = delegate.#names.get(field) ?? [];
    delegate.#names.set(field, names);
    return names;
  }

  /** @internal */
  static turnTo(delegate: ValidationDelegate, field: object, name: string | undefined): void {
    delegate.#current = { field, name };
  }

  /** @internal */
  static typedInto(delegate: ValidationDelegate): Map<string, string> {
    return delegate.#typed;
  }
}

/* A subclass of ValidationDelegate may decorate fields and labels. Its methods get Tapestry's arguments, in its order. */

async function call(delegate: ValidationDelegate, name: string, args: unknown[]): Promise<void> {
  try {
    await methodOf(delegate, name)?.apply(delegate, args);
  } catch (error) {
    throw locateInModule(error, 'delegate-failed');
  }
}

/** Runs `write` between the delegate's `writePrefix` and `writeSuffix`, or those for a label. */
export async function decorate(
  delegate: ValidationDelegate,
  part: '' | 'Label',
  field: Component,
  write: () => Pending,
): Promise<void> {
  const [prefix, suffix] = [`write${part}Prefix`, `write${part}Suffix`];
  if (!(prefix in delegate || suffix in delegate)) return write();
  const writer = new MarkupWriter(field.run.writer);
  const args = part ? [field.self, writer, cycleOf(field)] : [writer, cycleOf(field), field.self];
  await call(delegate, prefix, args);
  await writer.inBody(write);
  await call(delegate, suffix, args);
  await writer.close();
}

/** The attributes that the delegate's `writeAttributes` adds to a field. */
export async function addedAttributes(
  delegate: ValidationDelegate,
  field: Component,
): Promise<Record<string, unknown>> {
  const attributes: Record<string, unknown> = {};
  if (!('writeAttributes' in delegate)) return attributes;
  const attribute = (name: string, value: unknown): void => {
    attributes[requireAttributeName(name)] = value;
  };
  await call(delegate, 'writeAttributes', [{ attribute }, cycleOf(field), field.self]);
  return attributes;
}

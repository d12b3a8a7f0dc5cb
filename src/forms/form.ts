import { fieldText } from './field-text.js';
import { nested } from './form-definition.js';
import type { FormState } from './form-state.js';
import { ValidationMessage } from './form-messages.js';

/**
 * A form during one request: blank, or with what was submitted.
 *
 * @example if (await isTaken(form.values.email)) form.reject('email', 'Already taken');
 */
export class Form<Values = Record<string, unknown>> {
  readonly #state: FormState;
  #values: { of: unknown; nested: Record<string, unknown> } | undefined;

  /** @internal */
  constructor(state: FormState) {
    this.#state = state;
  }

  get name(): string {
    return this.#state.name;
  }

  get submitted(): boolean {
    return this.#state.noteRead().isSubmitted;
  }

  /** Submitted, and without errors. */
  get valid(): boolean {
    return this.#state.noteRead().isValid;
  }

  /** The typed values of the fields that passed. Dotted names nest. */
  get values(): Values {
    const { values } = this.#state.noteRead();
    if (this.#values?.of !== values) this.#values = { of: values, nested: nested(values) };
    return this.#values.nested as Values;
  }

  /** Messages by field name. */
  get errors(): Record<string, string> {
    return Object.fromEntries(this.#state.noteRead().errors);
  }

  /** What was typed, to show again. Empty for a blank form, and always for a password. */
  value(field: string): string {
    return this.#state.noteRead().typed(field)[0] ?? '';
  }

  /** Whether `value` is among what was sent for a field: for checkboxes and lists. */
  selected(field: string, value: unknown): boolean {
    return this.#state.noteRead().typed(field).includes(String(value));
  }

  error(field: string): string | null {
    return this.#state.noteRead().errorToShow(field) ?? null;
  }

  /** The field's `<message>`, in the page's language. */
  message(field: string): string {
    return this.#state.definition.find(field)?.message(this.#state.wording) ?? '';
  }

  label(field: string): string {
    return this.#state.field(field).label(this.#state.wording);
  }

  /** Sets what a field shows until the form is submitted. */
  setValue(field: string, value: unknown): void {
    const state = this.#state.noteChange();
    const found = state.field(field);
    state.presets.set(
      found.name,
      [value ?? []].flat().map((one: unknown) => fieldText(found, one, state.wording)),
    );
  }

  /** Makes the form invalid. For an error of the whole form, use `_form`, which `#field` shows. */
  reject(field: string, message?: string): void {
    this.#state
      .noteChange()
      .errors.set(String(field), message || this.#state.wording.say(new ValidationMessage('invalid')));
  }
}

/**
 * The site's forms, during one request.
 *
 * @example const { valid } = await forms.process('contact', customer);
 */
export interface Forms {
  /** Null when there is no such form. In templates, `$forms.contact`. */
  get(name: string): Form | null;
  /** Validates the request's fields, and fills `target` only when all are valid. */
  process(name: string, target?: object): Promise<Form>;
}

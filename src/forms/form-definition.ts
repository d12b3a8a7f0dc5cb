import { SiteError } from '../errors/site-error.js';
import { didYouMean } from '../errors/suggest.js';
import { placeOf } from '../xml/xml-element.js';
import { writePath } from './bind.js';
import type { Field } from './field.js';
import { FormSchema, type Violation } from './form-schema.js';
import { readField, valueOf, type ParsedField } from './read-field.js';
import type { Validator } from './validators.js';
import { ValidationMessage, type FormMessages } from './form-messages.js';

/** Runs a `script` or `rule` validator, and gives what it returned. */
export type ModuleRunner = (
  validator: Validator,
  value: unknown,
  values: object,
  field: string,
  locale: string,
) => Promise<unknown>;

export interface ValidationResult {
  /** The typed values of the fields that passed. */
  readonly values: Map<Field, unknown>;
  readonly errors: Map<string, string>;
}

/** Values by name, with dotted names nested. */
export function nested(values: ReadonlyMap<Field, unknown>): Record<string, unknown> {
  const all = {};
  for (const [{ name }, value] of values) writePath(all, name, value);
  return all;
}

/** Fields that are checked together. It needs neither a request nor a file. */
export class FormDefinition {
  readonly #byName = new Map<string, Field>();
  #schema: FormSchema | undefined;

  constructor(
    readonly fields: readonly Field[],
    private readonly runModule: ModuleRunner,
  ) {
    for (const field of fields) {
      const clash = [...this.#byName.keys()].find(
        (name) => `${name}.`.startsWith(`${field.name}.`) || field.name.startsWith(`${name}.`),
      );
      if (clash !== undefined) {
        throw new SiteError('repeated-field', `the field "${field.name}" clashes with the earlier "${clash}"`, {
          place: placeOf(field.element, 'name'),
        });
      }
      this.#byName.set(field.name, field);
    }
    for (const { kind, subject, element } of fields.flatMap((field) => field.validators)) {
      if (kind !== 'equals' || this.find(subject)) continue;
      throw new SiteError('field-not-found', `there is no field "${subject}" to compare with`, {
        place: placeOf(element, 'equals'),
        hint: didYouMean(subject, this.#byName.keys()),
      });
    }
  }

  find(name: string): Field | undefined {
    return this.#byName.get(name);
  }

  /**
   * `submittedValues` gives a field's texts, uploads or JSON values. Validator modules run last, on otherwise valid
   * values.
   */
  async check(submittedValues: (name: string) => readonly unknown[], wording: FormMessages): Promise<ValidationResult> {
    const parsedFields = this.fields.map((field) => readField(field, submittedValues(field.name), wording));
    const violations =
      this.fields.length > 0 ? (this.#schema ??= new FormSchema(this.fields)).violationsIn(parsedFields) : [];
    const values = new Map<Field, unknown>();
    const errors = new Map<string, string>();
    for (const [index, field] of this.fields.entries()) {
      const parsed = parsedFields[index] as ParsedField;
      const violation = parsed.complaint ?? violations[index];
      if (violation) errors.set(field.name, this.#explain(violation, field, wording));
      else values.set(field, valueOf(field, parsed));
    }
    const others = nested(values);
    for (const [index, field] of this.fields.entries()) {
      if (!values.has(field)) continue;
      const error = await this.#runValidatorModules(field, parsedFields[index] as ParsedField, others, wording);
      if (error === undefined) continue;
      errors.set(field.name, error);
      values.delete(field);
    }
    const inOrder = this.fields.flatMap(({ name }) =>
      errors.has(name) ? [[name, errors.get(name) ?? ''] as const] : [],
    );
    return { values, errors: new Map(inOrder) };
  }

  async #runValidatorModules(
    field: Field,
    { values }: ParsedField,
    others: object,
    wording: FormMessages,
  ): Promise<string | undefined> {
    for (const validator of field.validators.filter(({ kind }) => kind === 'module')) {
      for (const value of values) {
        const answer = await this.runModule(validator, value, others, field.name, wording.locale);
        if (typeof answer === 'string' && answer !== '') return answer;
        if (answer !== undefined && !answer) return this.#explain(validator, field, wording);
      }
    }
    return undefined;
  }

  #explain(violation: Violation, field: Field, wording: FormMessages): string {
    const general = wording.pick(field.element.getChildren('error'));
    if (violation instanceof ValidationMessage) return general ?? wording.say(violation);
    const complaint =
      violation.kind === 'equals'
        ? new ValidationMessage('equals', this.find(violation.subject)?.label(wording))
        : new ValidationMessage(violation.kind === 'expression' ? 'pattern' : 'invalid');
    return wording.pick(violation.errors, general ?? violation.errors[0]?.text) ?? wording.say(complaint);
  }
}

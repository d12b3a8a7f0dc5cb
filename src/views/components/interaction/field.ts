import type { Pending } from '../../maybe-promise.js';
import { locateInModule } from '../../../errors/stack-trace.js';
import { formatMessage } from '../../../java/formats/message-format.js';
import type { Component, FrameworkComponent } from '../run/model.js';
import { toBoolean, coerceToText } from '../syntax/coercion.js';
import { ElementIds } from './element-ids.js';
import { addedAttributes, decorate, ValidationDelegate } from './validation-delegate.js';
import { browserChecks, type Checked } from './field-checks.js';
import { FormPass } from './form-pass.js';
import { fieldValidatorsOf, type FieldValidators } from './field-validators.js';
import type { Rule } from './validator-list.js';

export type Attributes = Record<string, unknown>;

const lastPassOf = ({ state }: Component): FieldPass | undefined => state as FieldPass | undefined;

/** What a script needs to find a field. They are null until it has rendered, and in a loop are those of its last turn. */
export const FIELD_PROPERTIES: FrameworkComponent['properties'] = {
  name: (field) => lastPassOf(field)?.name ?? null,
  clientId: (field) => lastPassOf(field)?.id ?? null,
  form: (field) => lastPassOf(field)?.walk.form.self ?? null,
};

/** The logic common to all fields, for one render or submission of one field. */
export class FieldPass {
  /** The element's id, once it is written. */
  id: string | undefined;
  #validators: Promise<FieldValidators> | undefined;

  private constructor(
    readonly component: Component,
    readonly walk: FormPass,
    readonly name: string,
    /** True if it is disabled now or was when the form was rendered. */
    readonly isDisabled: boolean,
  ) {}

  static async through(component: Component, name?: string | null): Promise<FieldPass> {
    const walk = FormPass.around(component);
    const isDisabled = toBoolean(await component.read('disabled'));
    const wasDisabled = await walk.keep(component, () => isDisabled);
    const taken = walk.names.take(name || component.id);
    if (walk.passMode === 'submit') ValidationDelegate.namesOf(walk.delegate, component.self).push(taken);
    return (component.state = new FieldPass(component, walk, taken, isDisabled || wasDisabled));
  }

  get isRendering(): boolean {
    return this.walk.passMode === 'render';
  }

  get isWriting(): boolean {
    return this.walk.passMode === 'submit' && !this.isDisabled;
  }

  get sent(): string | undefined {
    return this.allSent()[0];
  }

  allSent(suffix = ''): readonly string[] {
    const { posted, parameters } = this.component.run.exchange;
    return (posted ?? parameters).get(this.name + suffix) ?? [];
  }

  /** What the visitor entered, for as long as the form has errors. */
  get typed(): string | undefined {
    return ValidationDelegate.typedInto(this.walk.delegate).get(this.name);
  }

  remember(typed: string): void {
    ValidationDelegate.typedInto(this.walk.delegate).set(this.name, typed);
  }

  async rules(): Promise<Rule[]> {
    return (await this.#allValidators()).rules;
  }

  #allValidators(): Promise<FieldValidators> {
    return (this.#validators ??= fieldValidatorsOf(this.component));
  }

  /** For a field with no value of its own to assign. */
  async checkWithOwnValidators(value: unknown): Promise<void> {
    const refusal = await this.#ownErrorFor(value);
    if (refusal !== undefined) this.walk.delegate.record(this.name, refusal);
  }

  async #ownErrorFor(value: unknown): Promise<string | undefined> {
    for (const validator of value === null ? [] : (await this.#allValidators()).own) {
      try {
        const answer = await validator.validate(value);
        if (typeof answer === 'string' && answer !== '') return answer;
        if (answer === false) return 'This value is not valid';
      } catch (error) {
        throw locateInModule(error, 'validator-failed');
      }
    }
    return undefined;
  }

  /** Assigns the submitted value, or records the error, with the custom message if there is one. */
  async conclude(checked: Checked, parameter = 'value', translatorMessage?: string): Promise<void> {
    const { component, walk, name } = this;
    if ('value' in checked) {
      const refusal = await this.#ownErrorFor(checked.value);
      return refusal === undefined ? component.write(parameter, checked.value) : walk.delegate.record(name, refusal);
    }
    const { rule, error } = checked;
    const message = rule ? rule.message : translatorMessage;
    if (!message) return walk.delegate.record(name, error);
    const label = coerceToText(await component.read('displayName')) ?? name;
    const args = rule?.value ? [rule.value, label] : [label];
    if (rule?.isLabelFirst) args.reverse();
    const { messages } = (component.container ?? component).definition;
    const { tag } = component.run.exchange.locale;
    const isKey = message.startsWith('%');
    walk.delegate.record(name, isKey ? messages.get(message.slice(1), ...args) : formatMessage(message, args, tag));
  }

  /** Writes the field's start tag, then what `rest` writes, then its error. */
  async write(element: string, before: Attributes, after: Attributes, rest?: () => Pending | void): Promise<void> {
    const { component, walk, name } = this;
    const id = (this.id = await ElementIds.of(component.run).ofField(component));
    const error = walk.delegate.errorFor(name);
    const { rules, asksBrowser } = await this.#allValidators();
    const recorded: Attributes =
      asksBrowser || walk.asksBrowser ? browserChecks(coerceToText(before.type) ?? element, rules) : {};
    if (rules.some((rule) => rule.name === 'required')) recorded['aria-required'] = 'true';
    if (error !== null) {
      Object.assign(recorded, { 'aria-invalid': 'true', 'aria-describedby': `${id}-error` });
      if (walk.wantsFocus) recorded.autofocus = 'autofocus';
      walk.wantsFocus = false;
    }
    const isInput = component.definition.parameters.has('displayName');
    if (isInput && walk.focusesFirst && !this.isDisabled) {
      recorded.autofocus = 'autofocus';
      walk.focusesFirst = false;
    }
    if (isInput && walk.hasOwnDelegate) {
      ValidationDelegate.turnTo(walk.delegate, component.self, name);
      Object.assign(recorded, await addedAttributes(walk.delegate, component));
    }
    for (const informal of component.bindings.informals.keys()) delete recorded[informal.toLowerCase()];
    const disabled = this.isDisabled ? 'disabled' : null;
    const writeElement = async (): Promise<void> => {
      await component.writeStartTag(element, { ...before, name, disabled, ...after, id, ...recorded });
      await rest?.();
      component.run.writer.endTag(element);
    };
    await (isInput ? decorate(walk.delegate, '', component, writeElement) : writeElement());
    this.writeError(id);
  }

  writeError(id: string, error = this.walk.delegate.errorFor(this.name)): void {
    const { writer } = this.component.run;
    if (error === null) return;
    writer.startTag('span', { class: 'error', id: `${id}-error`, role: 'alert' });
    writer.print(error);
    writer.endTag('span');
  }
}

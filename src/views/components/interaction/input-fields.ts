import { isDeepStrictEqual } from 'node:util';
import { SiteError } from '../../../errors/site-error.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { ValidationMessage, type FormMessages } from '../../../forms/form-messages.js';
import { plainScalar } from '../../../java/values/plain.js';
import { ignoring, type Component, type FrameworkComponent } from '../run/model.js';
import { toBoolean, coerceToText } from '../syntax/coercion.js';
import { ElementIds } from './element-ids.js';
import type { FieldChecks } from './field-checks.js';
import { FIELD_PROPERTIES, FieldPass } from './field.js';
import { toSelectionModel, writeOptions } from './selection-model.js';
import { Translator } from './translator.js';
import { ValidatorBean } from './validator-beans.js';

export interface Validation {
  readonly checks: FieldChecks;
  formMessagesFor(exchange: Exchange): FormMessages;
}

interface OpenGroup {
  readonly field: FieldPass;
  readonly id: string;
  readonly selected: unknown;
  count: number;
  chosen?: { value: unknown };
}

const OPEN_GROUP = Symbol('the radio group that is open');
const COMMON = ['disabled', 'id', 'displayName', 'validators'];

/** The options of a model given as text are strings, whatever the property's type. */
function isSame(one: unknown, other: unknown): boolean {
  const [a, b] = [plainScalar(one), plainScalar(other)];
  return typeof a === 'object' || typeof b === 'object' ? isDeepStrictEqual(a, b) : coerceToText(a) === coerceToText(b);
}

async function translatorOf(component: Component, control: string, value: unknown): Promise<Translator> {
  const { validator, translator } = await component.readAll(['validator', 'translator']);
  if (validator instanceof ValidatorBean) return ValidatorBean.translatorOf(validator);
  const text = coerceToText(translator);
  const written = text ? new Translator(text) : undefined;
  // A date input holds YYYY-MM-DD, whatever the browser shows.
  if (control === 'date') return new Translator('date', { message: written?.message ?? null });
  return written ?? Translator.suiting(value);
}

/** `control` is `text`, `date` or `textarea`. */
async function text(component: Component, control: string, validation: Validation): Promise<void> {
  const field = await FieldPass.through(component);
  if (!field.isRendering && !field.isWriting) return;
  const { exchange, writer } = component.run;
  const given = await component.readAll(['value', 'hidden']);
  const [value, isSecret] = [plainScalar(given.value), toBoolean(given.hidden)];
  const translator = await translatorOf(component, control, value);
  if (field.isWriting) {
    const typed = field.sent ?? '';
    exchange.asksForPassword ||= isSecret;
    field.remember(isSecret ? '' : typed);
    const input = {
      typed,
      translator,
      isSecret,
      rules: await field.rules(),
      wording: validation.formMessagesFor(exchange),
    };
    return field.conclude(await validation.checks.check(input), 'value', translator.message);
  }
  const shown = isSecret ? '' : (field.typed ?? translator.format(value, validation.formMessagesFor(exchange)));
  if (control !== 'textarea') return field.write('input', { type: isSecret ? 'password' : control }, { value: shown });
  // Browsers drop a line break that follows the start tag.
  return field.write(control, {}, {}, () => writer.print(/^[\r\n]/.test(shown) ? `\n${shown}` : shown));
}

/** `choice` is undefined if the submitted value is not one of the options. */
async function choose(field: FieldPass, choice: { value: unknown } | undefined, validation: Validation): Promise<void> {
  const { component } = field;
  const wording = validation.formMessagesFor(component.run.exchange);
  const parameter = component.isBound('selected') ? 'selected' : 'value';
  field.remember(field.sent ?? '');
  if (!choice) return field.conclude({ error: wording.say(new ValidationMessage('choice')), rule: undefined });
  const typed = choice.value === null || field.sent === undefined ? '' : (coerceToText(choice.value) ?? '');
  const input = { typed, translator: new Translator('string'), isSecret: false, rules: await field.rules(), wording };
  const checked = input.rules.length > 0 ? await validation.checks.check(input) : choice;
  return field.conclude('error' in checked ? checked : choice, parameter);
}

async function checkbox(component: Component, validation: Validation): Promise<void> {
  const field = await FieldPass.through(component);
  if (field.isWriting) return choose(field, { value: field.sent !== undefined }, validation);
  if (!field.isRendering) return;
  const isChecked = field.typed === undefined ? toBoolean(await component.read('value')) : field.typed !== '';
  return field.write('input', { type: 'checkbox' }, { checked: isChecked ? 'checked' : null });
}

async function selection(component: Component, validation: Validation): Promise<void> {
  const field = await FieldPass.through(component);
  if (!field.isRendering && !field.isWriting) return;
  const { writer } = component.run;
  const { options } = toSelectionModel(await component.read('model'));
  if (field.isWriting) {
    const chosen = options.find(({ value }) => value === field.sent);
    return choose(
      field,
      chosen || field.sent === undefined ? { value: chosen?.option ?? null } : undefined,
      validation,
    );
  }
  const [current, { typed }] = [await component.read('value'), field];
  const selected = options.find(({ option, value }) =>
    typed === undefined ? isSame(option, current) : value === typed,
  );
  return field.write('select', {}, {}, () => writeOptions(writer, options, selected));
}

async function radioGroup(component: Component, validation: Validation): Promise<void> {
  const { run } = component;
  if (run.state.has(OPEN_GROUP)) throw new SiteError('group-in-group', 'a RadioGroup cannot stand within another');
  const field = await FieldPass.through(component);
  const id = field.isRendering ? ElementIds.of(run).take(component.id) : '';
  const group: OpenGroup = { field, id, selected: await component.read('selected'), count: 0 };
  run.state.set(OPEN_GROUP, group);
  await component.renderBody();
  run.state.delete(OPEN_GROUP);
  if (field.isRendering) field.writeError(id);
  else if (field.isWriting) await choose(field, field.sent === undefined ? { value: null } : group.chosen, validation);
}

async function radio(component: Component): Promise<void> {
  const group = component.run.state.get(OPEN_GROUP) as OpenGroup | undefined;
  if (!group) throw new SiteError('needs-group', 'a Radio must stand within a RadioGroup');
  const { field } = group;
  const position = String(group.count++);
  const value = component.isBound('value') ? plainScalar(await component.read('value')) : true;
  const isDisabled = field.isDisabled || toBoolean(await component.read('disabled'));
  const wasDisabled = await field.walk.keep(component, () => isDisabled);
  if (field.sent === position && !isDisabled && !wasDisabled) group.chosen = { value };
  if (!field.isRendering) return;
  const isChecked = field.typed === undefined ? isSame(value, group.selected) : field.typed === position;
  const isDescribed =
    field.walk.delegate.errorFor(field.name) !== null && !component.bindings.named('aria-describedby');
  await component.writeStartTag('input', {
    type: 'radio',
    name: field.name,
    checked: isChecked ? 'checked' : null,
    disabled: isDisabled ? 'disabled' : null,
    value: position,
    'aria-describedby': isDescribed ? `${group.id}-error` : null,
  });
}

const declare = (
  parameters: string[],
  reservedNames: string[],
  render: FrameworkComponent['render'],
  ignoredParameters?: FrameworkComponent['ignoredParameters'],
): FrameworkComponent => ({
  parameters,
  reservedNames: ['name', ...reservedNames],
  render,
  ignoredParameters,
  allowsInformals: true,
  properties: FIELD_PROPERTIES,
});

export function inputComponents(validation: Validation): Record<string, FrameworkComponent> {
  const textIn = (control: string) => (field: Component) => text(field, control, validation);
  return {
    TextField: declare(['value*', 'hidden', 'translator', ...COMMON], ['type'], textIn('text'), {
      mask: 'Use the validator "pattern".',
    }),
    ValidField: declare(['value*', 'validator*', 'hidden', 'disabled', 'id', 'displayName'], ['type'], textIn('text')),
    DatePicker: declare(
      ['value*', 'translator', ...COMMON],
      ['type'],
      textIn('date'),
      ignoring(
        ['format', 'lenient', 'includeWeek', 'icon', 'imageClass'],
        'Remove it: the browser shows its own calendar.',
      ),
    ),
    TextArea: declare(['value*', 'translator', ...COMMON], [], textIn('textarea')),
    Checkbox: declare(['value|selected*', ...COMMON], ['type', 'checked'], (field) => checkbox(field, validation)),
    PropertySelection: declare(['value*', 'model*', ...COMMON], [], (field) => selection(field, validation), {
      ...ignoring(['renderer', 'optionRenderer'], 'Write the options yourself, with Select or RadioGroup.'),
      submitOnChange: 'Write onchange="this.form.requestSubmit()".',
    }),
    Radio: { ...declare(['value', 'disabled'], ['type', 'checked'], radio), properties: undefined },
    RadioGroup: {
      parameters: ['selected*', 'disabled', 'displayName', 'validators'],
      allowsBody: true,
      properties: FIELD_PROPERTIES,
      render: (group) => radioGroup(group, validation),
    },
  };
}

export const uploadComponent = (validation: Validation): FrameworkComponent => ({
  parameters: ['file*', 'accept', 'disabled', 'id', 'displayName', 'validators'],
  properties: FIELD_PROPERTIES,
  allowsInformals: true,
  reservedNames: ['name', 'type'],
  async render(component) {
    const field = await FieldPass.through(component);
    const { exchange } = component.run;
    const accept = coerceToText(await component.read('accept'));
    field.walk.hasUpload = true;
    const upload = (exchange.uploads ?? exchange.droppedUploads?.byField)?.get(field.name)?.[0];
    const wording = validation.formMessagesFor(exchange);
    if (field.isRendering) {
      const { delegate } = field.walk;
      const isLost = upload && delegate.hasErrors && delegate.errorFor(field.name) === null;
      await field.write('input', { type: 'file' }, { accept });
      if (isLost) field.writeError(field.id ?? '', wording.say(new ValidationMessage('file.again')));
    }
    if (!field.isWriting) return;
    await field.conclude(await validation.checks.checkUpload(upload, accept, await field.rules(), wording), 'file');
  },
});

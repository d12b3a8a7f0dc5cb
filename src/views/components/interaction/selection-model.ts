import { callMethod, readProperty } from '../../../java/values/access.js';
import { admit, MISSING } from '../../../java/values/guard.js';
import { isMapLike, keysOf, valueAt } from '../../../java/values/map-view.js';
import { plainScalar } from '../../../java/values/plain.js';
import type { Writer } from '../run/writer.js';
import { MAX_ITEMS, toItems, tooManyItems, coerceToText } from '../syntax/coercion.js';

export interface SelectionOption {
  readonly label: string;
  /** The value that the browser submits for this option. */
  readonly value: string;
  /** The value that is assigned to the page's property. */
  readonly option: unknown;
}

export interface SelectionModel {
  readonly options: readonly SelectionOption[];
}

const optionOf = (label: unknown, option: unknown, value: unknown = option): SelectionOption => ({
  label: coerceToText(label) ?? '',
  value: coerceToText(value) ?? '',
  option: plainScalar(option),
});

/** An object has no reliable string form, so its index is submitted instead. */
function clientValueOf(option: unknown, index: number): unknown {
  return option !== null && typeof plainScalar(option) === 'object' ? index : option;
}

function optionOfItem(item: unknown, index: number): SelectionOption {
  const fieldOf = (name: string): unknown => (typeof item === 'object' ? readProperty(item, name) : MISSING);
  const [label, value, option] = [fieldOf('label'), fieldOf('value'), fieldOf('option')];
  if (label === MISSING || value === MISSING) {
    return optionOf(label === MISSING ? item : label, item, clientValueOf(item, index));
  }
  return optionOf(label, option === MISSING ? value : option, clientValueOf(value, index));
}

function optionOfTerm(term: string): SelectionOption {
  const equals = term.indexOf('=');
  return optionOf((equals < 0 ? term : term.slice(0, equals)).trim(), term.slice(equals + 1).trim());
}

function optionsOfJavaModel(model: unknown, count: number): SelectionOption[] {
  if (count > MAX_ITEMS) throw tooManyItems();
  return Array.from({ length: count }, (_unused, index) => {
    const ask = (method: string, fallback: unknown): unknown => {
      const answer = callMethod(model, method, [index]);
      return answer === MISSING ? fallback : answer;
    };
    const option = ask('getOption', null);
    return optionOf(ask('getLabel', option), option, ask('getValue', index));
  });
}

function optionsOf(model: unknown): SelectionOption[] {
  if (typeof model === 'string') return model.trim() ? model.split(',').map(optionOfTerm) : [];
  if (typeof model === 'object' && model !== null && !Array.isArray(model)) {
    const count = readProperty(model, 'optionCount');
    if (typeof count === 'number') return optionsOfJavaModel(model, count);
    const options = readProperty(model, 'options');
    if (Array.isArray(options)) return toItems(options).map(optionOfItem);
  }
  if (!isMapLike(model)) return toItems(model).map(optionOfItem);
  return keysOf(model).map((key, index) => optionOf(valueAt(model, key), key, clientValueOf(key, index)));
}

/** In a map, keys are option values and values are labels. */
export function toSelectionModel(value: unknown): SelectionModel {
  return { options: optionsOf(admit(plainScalar(value))) };
}

export function writeOptions(writer: Writer, options: readonly SelectionOption[], selected?: SelectionOption): void {
  writer.markup('\n');
  for (const option of options) {
    writer.startTag('option', { value: option.value, selected: option === selected ? 'selected' : null });
    writer.print(option.label);
    writer.markup('</option>\n');
  }
}

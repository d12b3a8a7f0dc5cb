import { escapeHtml } from '../views/escaping/escapers.js';
import { Encoded, Markup, type Holes } from '../views/escaping/markup.js';
import { javaPattern } from '../java/regex/pattern.js';
import { isTrue } from '../xml/xml-element.js';
import { clockText, withLocalDecimal } from './field-text.js';
import type { Field } from './field.js';
import { notationOf } from './read-number.js';
import type { FormMessages } from './form-messages.js';

type Attributes = Record<string, string | number | boolean | undefined>;
/** Strings are trusted markup. Data is pre-encoded, so it is safe even with escaping turned off. */
type Pieces = (string | Encoded)[];

export interface FieldToWrite {
  field: Field;
  id: string;
  typed: string[];
  /** `typed` comes from `setValue`, not from the visitor. */
  isPreset: boolean;
  error: string | undefined;
  wording: FormMessages;
}

/** What belongs to no field. It is written with the form's first. */
export interface WholeForm {
  error: string | undefined;
  hidden: { name: string; value: string } | undefined;
  honeypot: { name: string; label: string } | undefined;
}

const data = (text: string): Encoded => new Encoded(escapeHtml(text), 'html', text);

function tag(name: string, attributes: Attributes, content?: Pieces): Pieces {
  const written = Object.entries(attributes).flatMap(([key, value]): Pieces => {
    if (value === undefined || value === false) return [];
    return value === true ? [` ${key}`] : [` ${key}="`, data(String(value)), '"'];
  });
  return [`<${name}`, ...written, '>', ...(content ? [...content, `</${name}>`] : [])];
}

const alert = (error?: string): Pieces => (error ? tag('p', { class: 'error', role: 'alert' }, [data(error)]) : []);

/** Browsers compile `pattern` with only the `v` flag. Patterns that need more are checked on the server alone. */
function browserPattern({ validators }: Field): string | undefined {
  const pattern = validators.find(({ kind }) => kind === 'expression')?.subject;
  if (pattern === undefined) return undefined;
  const { source } = javaPattern(pattern);
  try {
    return source === undefined ? undefined : new RegExp(source, 'v').source;
  } catch {
    return undefined;
  }
}

function inputAttributes(field: Field, value: string, locale: string): Attributes {
  const { type, min, max } = field;
  if (type === 'integer' || type === 'number') {
    if (field.isSecret) return { type: 'password', inputmode: 'numeric' };
    // A number input blanks values it cannot parse, and submits 1.125 even in locales where that can mean 1125.
    // It also ignores keys for digits that the browser's own language does not use.
    const { group, hasOwnDigits } = notationOf(locale);
    const isUsable = !hasOwnDigits && /^(-?\d*\.?\d+)?$/.test(value) && (type === 'integer' || group !== '.');
    if (!isUsable) return { type: 'text', inputmode: 'decimal' };
    return { type: 'number', min, max, step: type === 'number' ? 'any' : undefined };
  }
  if (type === 'date' || type === 'time' || type === 'datetime') {
    const limit = (time?: number): string | undefined => (time === undefined ? time : clockText(type, new Date(time)));
    const clock = new Date(type === 'date' ? value : `${type === 'time' ? '1970-01-01T' : ''}${value}Z`);
    // These inputs blank what is not in their own format, and by default refuse seconds.
    const isUsable = value === '' || (!Number.isNaN(clock.getTime()) && clockText(type, clock) === value);
    if (!isUsable) return { type: 'text' };
    const step = /:\d\d:/.test(value) ? 'any' : undefined;
    return { type: type === 'datetime' ? 'datetime-local' : type, min: limit(min), max: limit(max), step };
  }
  // An email input refuses some international addresses, and sends others in Punycode.
  if (type === 'email' && /\P{ASCII}/u.test(value))
    return { type: 'text', inputmode: 'email', minlength: min, maxlength: max };
  const shownAs = field.isSecret ? 'password' : type === 'string' ? 'text' : type;
  return { type: shownAs, minlength: min, maxlength: max, pattern: browserPattern(field) };
}

function control({ field, typed, isPreset, wording }: FieldToWrite, common: Attributes): Pieces {
  const { element, isMultiple: multiple } = field;
  const rows = element.attribute('rows');
  if (field.type === 'boolean') {
    return tag('input', { type: 'checkbox', ...common, value: 'true', checked: typed.some((text) => isTrue(text)) });
  }
  if (field.type === 'file') {
    return tag('input', { type: 'file', ...common, accept: element.attribute('accept'), multiple });
  }
  if (field.type === 'choice') {
    const options = [...field.options].flatMap(([value, texts]) =>
      tag('option', { value, selected: typed.includes(value) }, [data(wording.pick(texts, texts[0]?.text) || value)]),
    );
    const blank = multiple || field.options.has('') ? [] : tag('option', { value: '' }, []);
    return tag('select', { ...common, multiple }, [...blank, ...options]);
  }
  const input = (value: string, attributes: Attributes): Pieces => {
    // An input would drop line breaks.
    if ((!rows && !/[\r\n]/.test(value)) || field.isSecret) {
      const kind = inputAttributes(field, value, wording.locale);
      const text = isPreset && kind.inputmode === 'decimal' ? withLocalDecimal(value, wording.locale) : value;
      return tag('input', { type: kind.type, ...attributes, ...kind, value: text || undefined });
    }
    // A browser drops one line break at the start of a textarea.
    const content = [/^[\r\n]/.test(value) ? '\n' : '', data(value)];
    return tag('textarea', { ...attributes, rows, minlength: field.min, maxlength: field.max }, content);
  };
  const [first = '', ...rest] = typed;
  const further = { ...common, id: undefined, required: false, 'aria-label': field.label(wording) };
  return [...input(first, common), ...(multiple ? rest : []).flatMap((value) => input(value, further))];
}

function toMarkup(pieces: Pieces): Markup {
  let text = '';
  const holes: Holes = [];
  for (const piece of pieces) {
    if (piece instanceof Encoded) holes.push(text.length, text.length + piece.text.length, piece);
    text += String(piece);
  }
  return new Markup(text, holes);
}

/** A label, a control with HTML's validation attributes, and the message and error that describe it. */
function labelled(shown: FieldToWrite, further: Pieces): Pieces {
  const { field, id, error, wording } = shown;
  const notes = Object.entries({ message: field.message(wording), error }).filter(([, text]) => text);
  const label = tag('label', { for: id }, [data(field.label(wording))]);
  const input = control(shown, {
    id,
    name: field.name,
    required: field.isRequired,
    autocomplete: field.element.attribute('autocomplete'),
    'aria-invalid': error && 'true',
    'aria-describedby': notes.map(([kind]) => `${id}-${kind}`).join(' ') || undefined,
  });
  const content = [
    ...(field.type === 'boolean' ? [...input, ' ', ...label] : [...label, ' ', ...input]),
    ...notes.flatMap(([kind, text = '']) => [' ', ...tag('span', { id: `${id}-${kind}`, class: kind }, [data(text)])]),
    ...further,
  ];
  return tag('div', { class: error ? 'field invalid' : 'field' }, content);
}

/** Only an error shows, with the label, since there is no control to stand beside. */
function hiddenField({ field, id, typed, error, wording }: FieldToWrite, further: Pieces): Pieces {
  const [first = '', ...rest] = typed;
  const inputs = [first, ...(field.isMultiple ? rest : [])].flatMap((value, index) =>
    tag('input', { type: 'hidden', id: index === 0 && id, name: field.name, value }),
  );
  return [...inputs, ...alert(error && `${field.label(wording)}: ${error}`), ...further];
}

/** `hidden` keeps it from the eye, screen readers, the Tab key and autofill, with no style that a policy could block. */
function honeypotMarkup({ name, label }: { name: string; label: string }): Pieces {
  const input = tag('input', { type: 'text', name, tabindex: -1, autocomplete: 'off' });
  return tag('span', { hidden: true }, tag('label', {}, [data(label), ' ', ...input]));
}

export function fieldMarkup(
  shown: FieldToWrite | undefined,
  { error, hidden, honeypot }: Partial<WholeForm> = {},
): Markup {
  const unseen = [
    ...(hidden ? tag('input', { type: 'hidden', ...hidden }) : []),
    ...(honeypot ? honeypotMarkup(honeypot) : []),
  ];
  const write = shown?.field.type === 'hidden' ? hiddenField : labelled;
  return toMarkup([...alert(error), ...(shown ? write(shown, unseen) : unseen)]);
}

import { COUNT, FLAG, holding, oneOf, required, TEXT, type ElementRule } from '../xml/element-rule.js';
import { Vocabulary } from '../xml/vocabulary.js';

/** The field that says which of a page's forms was submitted, and the name of an error of the whole form. */
export const FORM_FIELD = '_form';

export const FIELD_TYPES = [
  'string',
  'password',
  'integer',
  'number',
  'boolean',
  'date',
  'time',
  'datetime',
  'email',
  'tel',
  'url',
  'choice',
  'file',
  'hidden',
] as const;

const TRANSLATED: ElementRule = { text: TEXT, attributes: { lang: TEXT, key: TEXT }, repeats: true };

/** Open, since a module may read settings of its own. A group's members are checked as they are read. */
export const VALIDATOR: ElementRule = {
  text: TEXT,
  attributes: { type: required(TEXT), name: TEXT, field: TEXT, module: TEXT },
  children: { pattern: holding(), script: holding(), rule: holding(), name: holding(), error: TRANSLATED },
  repeats: true,
  open: true,
};

export const FIELD: ElementRule = {
  attributes: {
    name: required({ expected: 'a name without spaces or empty parts', pattern: '[^\\s.]+(\\.[^\\s.]+)*' }),
    type: oneOf(...FIELD_TYPES),
    label: TEXT,
    optional: FLAG,
    multiple: FLAG,
    min: TEXT,
    max: TEXT,
    equals: TEXT,
    accept: TEXT,
    rows: COUNT,
    autocomplete: TEXT,
  },
  children: {
    label: TRANSLATED,
    message: TRANSLATED,
    error: TRANSLATED,
    option: { text: TEXT, attributes: { value: TEXT, lang: TEXT, key: TEXT }, repeats: true },
    validator: VALIDATOR,
    'write-method': holding(),
  },
  // HTML's words.
  advice: {
    required: 'A field is required unless it has optional="true".',
    minlength: 'Write min.',
    maxlength: 'Write max.',
    'type=text': 'Leave the type out.',
    'type=textarea': 'Leave the type out, and write rows="8".',
    'type=checkbox': 'Write type="boolean".',
    'type=select': 'Leave the type out, and put an <option> inside for each choice.',
  },
  repeats: true,
};

export const FORM: ElementRule = {
  refusesStrayText: true,
  advice: { '<field>': 'A field is an <element>.', '<input>': 'A field is an <element>.' },
  attributes: { name: TEXT },
  children: { name: holding(), storer: { open: true }, element: FIELD },
};

/** `formproc.xml`. Open, since FormProc also lists its Java classes there. */
const SHARED_VALIDATORS: ElementRule = {
  children: { 'shared-validator': { ...VALIDATOR, attributes: { ...VALIDATOR.attributes, name: required(TEXT) } } },
  open: true,
};

export const formVocabulary = new Vocabulary(FORM, 'form');
export const sharedVocabulary = new Vocabulary(SHARED_VALIDATORS);

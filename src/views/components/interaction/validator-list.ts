import { SiteError } from '../../../errors/site-error.js';
import { didYouMean } from '../../../errors/suggest.js';

/** One term of `validators:required,minLength=3[Too short]`. */
export interface Rule {
  readonly name: string;
  readonly value: string;
  /** A text, or `%key` for one from the catalog. */
  readonly message: string | undefined;
  /** The message takes the field's name before the value, as some of 3.0's do. */
  readonly isLabelFirst?: boolean;
}

const PLAIN = ['required', 'email', 'url'];
const WITH_VALUE = ['minLength', 'maxLength', 'min', 'max', 'minDate', 'maxDate', 'pattern', 'shared', 'rule'];
const NAMES = [...PLAIN, ...WITH_VALUE];

const TERM = /^\s*(\$?\w+)\s*(?:=([^,[]*))?(?:\[(.*?)\])?\s*(?:,|$)/s;
/** A pattern may hold commas and brackets, so it runs to the next validator's name. */
const PATTERN_TERM = new RegExp(
  `^\\s*pattern\\s*=(.*?)(?:,(?=\\s*(?:${NAMES.join('|')}|\\$\\w+)\\s*(?:[=,[]|$))|$)`,
  's',
);
/** Trailing brackets are a message, not a character class, if they contain a message key or words. */
const PATTERN_MESSAGE = /^(.+)\[(%[\w.-]{2,}|[^[\]]*(?:[\p{L}}]{2} [\p{L}\d{]|\p{Lu}\p{Ll}{3})[^[\]]*)\]$/su;

const syntaxError = (message: string, hint?: string): SiteError =>
  new SiteError('invalid-validator', message, { hint });

function firstRule(text: string): [rule: Rule, length: number] {
  const [patternTerm, written = ''] = PATTERN_TERM.exec(text) ?? [];
  if (patternTerm) {
    const [, value = written.trim(), message] = PATTERN_MESSAGE.exec(written.trim()) ?? [];
    return [{ name: 'pattern', value, message }, patternTerm.length];
  }
  const [term, name = '', value = '', message] = TERM.exec(text) ?? [];
  if (!term) throw syntaxError(`"${text.trim()}" is not a validator`, 'Write name, name=value or name=value[message].');
  return [{ name, value: value.trim(), message }, term.length];
}

export function readValidatorList(text: string): Rule[] {
  const rules: Rule[] = [];
  for (let rest = text; rest.trim() !== '';) {
    const [rule, length] = firstRule(rest);
    const { name, value } = rule;
    const isBean = name.startsWith('$');
    if (!isBean && !NAMES.includes(name)) {
      throw syntaxError(`there is no validator "${name}"`, didYouMean(name, NAMES) || `There are ${NAMES.join(', ')}.`);
    }
    if ((isBean || PLAIN.includes(name)) !== (value === '')) {
      throw syntaxError(`the validator "${name}" ${value ? 'takes no value' : `needs a value, as in ${name}=…`}`);
    }
    rules.push(rule);
    rest = rest.slice(length);
  }
  return rules;
}

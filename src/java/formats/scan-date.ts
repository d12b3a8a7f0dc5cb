import { dateNamesOf, type Names } from './date-names.js';
import { isNumeric, type DateField, type DatePattern } from './date-pattern.js';
import { knownZones } from './time-zones.js';

export interface ScannedField {
  readonly value: number;
  /** The number of characters consumed. */
  readonly length: number;
}

/** Maps equivalent pattern letters to a single one. */
const SYNONYMS: Record<string, string> = { L: 'M', u: 'E', z: 'Z', X: 'Z' };
const ISO_OFFSETS = [/^([+-])(\d\d)/, /^([+-])(\d\d)(\d\d)/, /^([+-])(\d\d):(\d\d)/];
const GENERAL_OFFSET = /^(?:(?:GMT|UTC)([+-])(\d\d?)(?::?(\d\d))?|([+-])(\d\d)(\d\d))/i;

/** The fields of `text` by pattern letter; undefined when it does not fit. As in Java, text left over is ignored. */
export function scanDate(text: string, pattern: DatePattern, locale: string): Map<string, ScannedField> | undefined {
  const fields = new Map<string, ScannedField>();
  let rest = text;
  for (const [index, part] of pattern.entries()) {
    if (typeof part === 'string') {
      if (!rest.startsWith(part)) return undefined;
      rest = rest.slice(part.length);
      continue;
    }
    rest = rest.replace(/^[ \t]+/, '');
    const next = pattern[index + 1];
    // In yyyyMMdd only the widths tell where one number ends.
    const abuts = typeof next === 'object' && isNumeric(next);
    const field = isNumeric(part) ? scanNumber(abuts ? rest.slice(0, part.width) : rest) : scanWord(rest, part, locale);
    if (!field) return undefined;
    fields.set(SYNONYMS[part.letter] ?? part.letter, field);
    rest = rest.slice(field.length);
  }
  return fields;
}

function scanNumber(text: string): ScannedField | undefined {
  const digits = /^-?\d+/.exec(text)?.[0];
  return digits === undefined ? undefined : { value: Number(digits), length: digits.length };
}

function scanWord(text: string, { letter, width }: DateField, locale: string): ScannedField | undefined {
  if (letter === 'X')
    return text.startsWith('Z') ? { value: 0, length: 1 } : offsetIn(ISO_OFFSETS[width - 1]?.exec(text));
  if (letter === 'z' || letter === 'Z')
    return offsetIn(GENERAL_OFFSET.exec(text)) ?? longestName(text, knownZones(locale));
  const names = dateNamesOf(locale);
  if (letter === 'G') return longestName(text, numbered(names.eras, 0));
  if (letter === 'E') return longestName(text, numbered(names.weekdays, 0));
  if (letter === 'a') return longestName(text, numbered(names.halvesOfDay, 0));
  return longestName(text, [...numbered(names.months, 1), ...numbered(names.standaloneMonths, 1)]);
}

function offsetIn(match: RegExpExecArray | null | undefined): ScannedField | undefined {
  if (!match) return undefined;
  const [sign, hours, minutes = '0'] = match.slice(1).filter(Boolean);
  if (Number(hours) > 23 || Number(minutes) > 59) return undefined;
  return { value: (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)), length: match[0].length };
}

function numbered({ long, short }: Names, first: number): [string, number][] {
  return [long, short].flatMap((names) => names.map((name, index): [string, number] => [name, first + index]));
}

function longestName(text: string, names: Iterable<[string, number]>): ScannedField | undefined {
  let best: ScannedField | undefined;
  for (const [name, value] of names) {
    const fits = text.slice(0, name.length).toLowerCase() === name.toLowerCase();
    if (fits && name.length > (best?.length ?? 0)) best = { value, length: name.length };
  }
  return best;
}

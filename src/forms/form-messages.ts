import { existsSync, readFileSync } from 'node:fs';
import type { XmlElement } from '../xml/xml-element.js';
import { formatMessage } from '../java/formats/message-format.js';
import type { TimeZone } from '../java/formats/time-zones.js';
import { fallbackTagsOf } from '../locales/locale.js';
import type { Messages } from '../locales/messages.js';
import { packagePath } from '../files/package-path.js';
import { memoize } from '../lazy/memoize.js';
import { parseProperties, type Property } from '../java/properties.js';

/** The built-in form messages in a locale's language, read on first use. Empty if the package has none. */
export const translationsFor = memoize((locale): ReadonlyMap<string, Property> => {
  const { language, script } = new Intl.Locale(locale).maximize();
  const file = [`${language}-${script}`, language]
    .map((tag) => packagePath(`src/forms/translations/${tag}.properties`))
    .find(existsSync);
  return file ? parseProperties({ name: file, text: readFileSync(file, 'utf8') }) : new Map();
});

const DEFAULT_MESSAGES = {
  required: 'This field is required',
  invalid: 'This value is not valid',
  single: 'Give only one value',
  integer: 'Enter a whole number',
  number: 'Enter a number',
  'number.separator': 'This number is ambiguous: write decimals as in {0}, and leave out other separators',
  'number.ambiguous': 'This number is ambiguous: it could mean {0} or {1}',
  'number.digits': 'This number has too many digits',
  'number.min': 'Enter {0} or more',
  'number.max': 'Enter {0} or less',
  boolean: 'Answer yes or no',
  'boolean.required': 'Tick this box to continue',
  date: 'Enter a date as {0} or YYYY-MM-DD',
  'date.year': 'This year is ambiguous: write it with four digits',
  'date.missing': 'There is no such date: the order is {0}',
  'date.min': 'Enter {0} or a later date',
  'date.max': 'Enter {0} or an earlier date',
  time: 'Enter a time, such as 14:30',
  'time.min': 'Enter {0} or a later time',
  'time.max': 'Enter {0} or an earlier time',
  datetime: 'Enter a date and a time, such as 2030-12-31 14:30',
  'datetime.skipped': 'There is no such time on that day, because the clocks change',
  tel: 'Enter a phone number',
  email: 'Enter an email address, such as name@example.com',
  url: 'Enter a web address that starts with https:// or http://',
  choice: 'Choose one of the options',
  'choice.min': 'Choose at least {0}',
  'choice.max': 'Choose at most {0}',
  'length.min': 'Enter at least {0,choice,1#one character|1<{0} characters}',
  'length.max': 'Enter at most {0,choice,0#no characters|1#one character|1<{0} characters}',
  file: 'Choose a file',
  'file.min': 'The file must have at least {0}',
  'file.max': 'The file is too large: the limit is {0}',
  'file.type': 'The file must be of this type: {0}',
  'file.again': 'Attach the file again',
  throttled: 'Too many attempts. Try again {0}.',
  honeypot: 'Leave this field empty',
  pattern: 'This value is not in the expected format',
  equals: 'This must be the same as {0}',
};

const SIZE_UNITS = ['byte', 'kilobyte', 'megabyte', 'gigabyte'];

/** A message's argument that is shown as `2 MB`, or `2 Mo` in French. */
export class FileSize {
  constructor(readonly bytes: number) {}

  inLocale(locale: string): string {
    const power = Math.max(
      0,
      SIZE_UNITS.findLastIndex((_unit, index) => this.bytes >= 1024 ** index),
    );
    const unit = { style: 'unit', unit: SIZE_UNITS[power], unitDisplay: power === 0 ? 'long' : 'short' } as const;
    const format = new Intl.NumberFormat(locale, { ...unit, maximumFractionDigits: 1 });
    return format.format(this.bytes / 1024 ** power);
  }
}

/** A validation error as a message key and arguments, not yet localised. */
export class ValidationMessage {
  readonly args: unknown[];

  constructor(
    readonly key: keyof typeof DEFAULT_MESSAGES,
    ...args: unknown[]
  ) {
    this.args = args;
  }
}

/** The locale, messages and time zone that a form uses to parse values and report errors. */
export class FormMessages {
  constructor(
    readonly locale: string,
    private readonly messages?: Messages,
    readonly timeZone?: TimeZone,
  ) {}

  say({ key, args: given }: ValidationMessage): string {
    const args = given.map((one) => (one instanceof FileSize ? one.inLocale(this.locale) : one));
    const name = `form.${key}`;
    return (
      this.messages?.get(name, ...args) ??
      formatMessage(translationsFor(this.locale).get(name)?.value ?? DEFAULT_MESSAGES[key], args, this.locale)
    );
  }

  /** The text whose `lang` is closest to the locale, else the one with no `lang`, else `fallback`. */
  pick(texts: readonly XmlElement[], fallback?: string): string | undefined {
    const languageOf = (text: XmlElement): string =>
      (text.attribute('lang') ?? text.attribute('xml:lang') ?? '').replaceAll('_', '-').toLowerCase();
    for (const tag of [...fallbackTagsOf(this.locale.toLowerCase()), '']) {
      const found = texts.find((text) => languageOf(text) === tag);
      if (found) return this.#textOf(found);
    }
    return fallback;
  }

  /** `key` names one of the site's messages, for which the element's own text stands in. */
  #textOf(element: XmlElement): string {
    const key = element.attribute('key');
    return key ? (this.messages?.get(key) ?? (element.text || key)) : element.text;
  }
}

import { SiteError } from '../../../errors/site-error.js';
import { didYouMean } from '../../../errors/suggest.js';
import type { TimeZone } from '../../../java/formats/time-zones.js';
import { plainScalar } from '../../../java/values/plain.js';
import { toBoolean, coerceToText } from '../syntax/coercion.js';
import { dayOf, Translator } from './translator.js';
import type { Rule } from './validator-list.js';

/* Tapestry's validator beans only hold settings. They are turned into rules, which the forms layer checks. */

/** The properties of a bean, as a specification or a class has set them. */
export class ValidatorBean {
  [setting: string]: unknown;
  readonly #kind: Kind;

  constructor(kind: Kind) {
    this.#kind = kind;
  }

  static rulesOf(bean: ValidatorBean, zone: TimeZone): Rule[] {
    const required = toBoolean(bean.required ?? false) ? rule('required', '', bean.requiredMessage) : [];
    return [...required, ...bean.#kind.rules(bean)].map(({ value, ...rest }) => ({
      ...rest,
      value: value instanceof Date ? dayOf(value, zone) : (coerceToText(value) ?? ''),
    }));
  }

  /** The names of the bean's properties that have an effect. */
  static propertiesOf(bean: ValidatorBean): string[] {
    return ['required', 'requiredMessage', 'clientScriptingEnabled', ...bean.#kind.properties];
  }

  static translatorOf(bean: ValidatorBean): Translator {
    return bean.#kind.translator?.(bean) ?? new Translator('string');
  }
}

/** A rule whose limit is still as the bean holds it. */
type BeanRule = Omit<Rule, 'value'> & { readonly value: unknown };

interface Kind {
  readonly properties: readonly string[];
  rules(bean: ValidatorBean): BeanRule[];
  translator?(bean: ValidatorBean): Translator;
}

/** No rule if its limit is not set. */
function rule(name: string, limit: unknown, message: unknown, isLabelFirst = false): BeanRule[] {
  const value = plainScalar(limit ?? null);
  if (value === null) return [];
  return [{ name, value, message: coerceToText(message) ?? undefined, isLabelFirst }];
}

const LENGTH = ['minimumLength', 'minimumLengthMessage'];
const RANGE = ['minimum', 'maximum'];

const length = (bean: ValidatorBean): BeanRule[] => rule('minLength', bean.minimumLength, bean.minimumLengthMessage);

/** A PatternValidator looks for its pattern anywhere in the text. Flags such as `(?i)` must stay in front. */
const anywhere = (pattern: string | null): string | undefined =>
  pattern?.replace(/^(\(\?[a-z]+\))?(.*)$/s, '$1[\\s\\S]*?(?:$2)[\\s\\S]*');

function numbers(isWhole: (bean: ValidatorBean) => boolean, ...own: string[]): Kind {
  return {
    properties: [
      ...RANGE,
      'zeroIsNull',
      'numberTooSmallMessage',
      'numberTooLargeMessage',
      'invalidIntegerFormatMessage',
      ...own,
    ],
    rules: (bean) => [
      ...rule('min', bean.minimum, bean.numberTooSmallMessage, true),
      ...rule('max', bean.maximum, bean.numberTooLargeMessage, true),
    ],
    translator: (bean) =>
      new Translator(isWhole(bean) ? 'integer' : 'number', {
        omitZero: String(toBoolean(bean.zeroIsNull ?? false)),
        message: coerceToText(isWhole(bean) ? bean.invalidIntegerFormatMessage : bean.invalidNumericFormatMessage),
      }),
  };
}

/** The validators of 3.0, for a ValidField, by their names after `validator:`. */
const FIELD_KINDS: Readonly<Record<string, Kind>> = {
  string: { properties: LENGTH, rules: length },
  email: {
    properties: [...LENGTH, 'invalidEmailFormatMessage'],
    rules: (bean) => [...length(bean), ...rule('email', '', bean.invalidEmailFormatMessage)],
  },
  url: {
    properties: [...LENGTH, 'invalidUrlFormatMessage'],
    rules: (bean) => [...length(bean), ...rule('url', '', bean.invalidUrlFormatMessage)],
  },
  pattern: {
    properties: ['patternString', 'patternNotMatchedMessage'],
    rules: (bean) => rule('pattern', anywhere(coerceToText(bean.patternString)), bean.patternNotMatchedMessage, true),
  },
  int: numbers(() => true),
  number: numbers(
    (bean) => /(?:^|\.)(?:byte|short|int|long|(?:big)?integer)$/i.test(coerceToText(bean.valueType) ?? ''),
    'valueType',
    'invalidNumericFormatMessage',
  ),
  date: {
    properties: [...RANGE, 'format', 'dateTooEarlyMessage', 'dateTooLateMessage', 'invalidDateFormatMessage'],
    rules: (bean) => [
      ...rule('minDate', bean.minimum, bean.dateTooEarlyMessage, true),
      ...rule('maxDate', bean.maximum, bean.dateTooLateMessage, true),
    ],
    translator: (bean) =>
      new Translator('date', {
        pattern: typeof bean.format === 'string' ? bean.format : 'MM/dd/yyyy',
        message: coerceToText(bean.invalidDateFormatMessage),
      }),
  },
};

/** The validators of 4.0. Each is one rule, whose limit is the property of the same name. */
const PLAIN = ['required', 'email'];
const LIMITED = ['minLength', 'maxLength', 'min', 'max', 'minDate', 'maxDate', 'pattern'];

const byClassName = (name: string, suffix: string, kind: Kind): [string, () => object] => [
  name.charAt(0).toUpperCase() + name.slice(1) + suffix,
  () => new ValidatorBean(kind),
];

export const VALIDATOR_BEANS: Readonly<Record<string, () => object>> = Object.fromEntries([
  ...Object.entries(FIELD_KINDS).map(([name, kind]) => byClassName(name, 'Validator', kind)),
  ...PLAIN.map((name) =>
    byClassName(name, '', { properties: ['message'], rules: (bean) => rule(name, '', bean.message) }),
  ),
  ...LIMITED.map((name) =>
    byClassName(name, '', { properties: ['message', name], rules: (bean) => rule(name, bean[name], bean.message) }),
  ),
]);

/** Reads the text after `validator:`, such as `int,required,minimum=0`. */
export function readValidatorBean(text: string): ValidatorBean {
  const [name = '', ...settings] = text.split(/,(?=\s*!?\w+\s*(?:[=,]|$))/).map((part) => part.trim());
  const names = Object.keys(FIELD_KINDS);
  if (!names.includes(name)) {
    throw new SiteError('invalid-validator', `there is no validator "${name}"`, {
      hint: didYouMean(name, names) || `There are ${names.join(', ')}.`,
    });
  }
  const bean = new ValidatorBean(FIELD_KINDS[name] as Kind);
  for (const setting of settings) {
    const [, not, key = '', value = !not] = /^(!)?(\w+)\s*(?:=\s*(.*))?/s.exec(setting) ?? [];
    bean[key] = value;
  }
  return bean;
}

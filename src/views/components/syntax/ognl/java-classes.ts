import { MISSING } from '../../../../java/values/guard.js';
import { isMapLike, keysOf, valueAt } from '../../../../java/values/map-view.js';
import { MethodTable } from '../../../../java/values/method-table.js';
import { decimal, integer, isInteger, type Numeric } from '../../../../java/values/numbers.js';
import { plainScalar, plainValue } from '../../../../java/values/plain.js';
import { textOf } from '../../../../java/values/text.js';
import type { Root } from './navigate.js';
import { doubleOf, numberOf } from './operators.js';

/** Gives MISSING when the arguments do not fit. */
export type StaticMethod = (args: readonly unknown[], root: Root) => unknown;

export interface JavaClass {
  readonly constants?: Readonly<Record<string, unknown>>;
  readonly methods?: Readonly<Record<string, StaticMethod>>;
}

const ofDoubles =
  (count: number, apply: (...values: number[]) => number): StaticMethod =>
  (args) =>
    args.length === count ? decimal(apply(...args.map(doubleOf))) : MISSING;

const ofOne =
  (apply: (value: unknown) => unknown): StaticMethod =>
  (args) =>
    args.length === 1 ? apply(args[0]) : MISSING;

const extreme =
  (name: 'min' | 'max'): StaticMethod =>
  (args) => {
    if (args.length !== 2) return MISSING;
    const [a, b] = args.map(numberOf) as [Numeric, Numeric];
    if (isInteger(a) && isInteger(b)) return a > b === (name === 'max') ? a : b;
    return decimal(Math[name](doubleOf(a), doubleOf(b)));
  };

function abs(value: unknown): Numeric {
  const number = numberOf(value);
  return isInteger(number) ? (number < 0 ? -number : number) : decimal(Math.abs(doubleOf(number)));
}

const [LONG_MIN, LONG_MAX] = [-(2n ** 63n), 2n ** 63n - 1n];

function round(value: unknown): Numeric {
  const number = doubleOf(value);
  if (Math.abs(number) >= 2 ** 63) return number < 0 ? LONG_MIN : LONG_MAX;
  return Number.isNaN(number) ? 0 : integer(BigInt(Math.round(number)));
}

/** Java's Math.rint, which rounds a half to the even neighbour. */
const rint = (value: number): number => (Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value));

/** For a result that differs each time, which keeps the page out of the output cache. */
const changing =
  (read: () => unknown): StaticMethod =>
  (args, root) => {
    root.noteChange();
    return args.length === 0 ? read() : MISSING;
  };

const SAME_IN_JAVA = [
  'floor',
  'ceil',
  'sqrt',
  'cbrt',
  'exp',
  'log',
  'log10',
  'sin',
  'cos',
  'tan',
  'asin',
  'acos',
  'atan',
] as const;

const MATH: JavaClass = {
  constants: { PI: Math.PI, E: Math.E },
  methods: {
    min: extreme('min'),
    max: extreme('max'),
    abs: ofOne(abs),
    round: ofOne(round),
    rint: ofDoubles(1, rint),
    signum: ofDoubles(1, Math.sign),
    pow: ofDoubles(2, Math.pow),
    hypot: ofDoubles(2, Math.hypot),
    atan2: ofDoubles(2, Math.atan2),
    toRadians: ofDoubles(1, (degrees) => degrees * (Math.PI / 180)),
    toDegrees: ofDoubles(1, (radians) => radians * (180 / Math.PI)),
    random: changing(Math.random),
    ...Object.fromEntries(SAME_IN_JAVA.map((name) => [name, ofDoubles(1, Math[name].bind(Math))])),
  },
};

const isEmpty = (value: unknown): boolean => value === null || textOf(value) === '';
const isBlank = (value: unknown): boolean => value === null || textOf(value).trim() === '';
const isNotBlank = ofOne((value) => !isBlank(value));
const BLANK_TESTS = { isBlank: ofOne(isBlank), isNonBlank: isNotBlank };
const TEXT_MODES = { constants: { BREAK: 'break', PARAGRAPH: 'paragraph' } };
const linkRenderer = (element: string, urlAttribute: string, hasBody: boolean): JavaClass => ({
  constants: { SHARED_INSTANCE: Object.freeze({ element, urlAttribute, hasBody }) },
});
const SERVICES = ['home', 'page', 'direct', 'external', 'action', 'asset', 'restart', 'reset'];

/** The classes that need no module. A locale is its language tag, and a mode or a service is its name. */
export const JAVA_CLASSES: ReadonlyMap<string, JavaClass> = new Map(
  Object.entries<JavaClass>({
    'java.lang.Math': MATH,
    'java.lang.Boolean': { constants: { TRUE: true, FALSE: false } },
    'java.lang.Integer': { constants: { MIN_VALUE: -(2 ** 31), MAX_VALUE: 2 ** 31 - 1 } },
    'java.lang.Long': { constants: { MIN_VALUE: LONG_MIN, MAX_VALUE: LONG_MAX } },
    'java.util.Locale': {
      constants: {
        ...{ ENGLISH: 'en', FRENCH: 'fr', GERMAN: 'de', ITALIAN: 'it', JAPANESE: 'ja', KOREAN: 'ko', CHINESE: 'zh' },
        ...{ US: 'en-US', UK: 'en-GB', CANADA: 'en-CA', CANADA_FRENCH: 'fr-CA', FRANCE: 'fr-FR', GERMANY: 'de-DE' },
        ...{ ITALY: 'it-IT', JAPAN: 'ja-JP', KOREA: 'ko-KR', CHINA: 'zh-CN', TAIWAN: 'zh-TW' },
      },
    },
    'org.apache.tapestry.Tapestry': {
      constants: Object.fromEntries(SERVICES.map((name) => [`${name.toUpperCase()}_SERVICE`, name])),
      methods: BLANK_TESTS,
    },
    'org.apache.tapestry.html.InsertTextMode': TEXT_MODES,
    'org.apache.tapestry.components.InsertMode': TEXT_MODES,
    'org.apache.tapestry.link.DefaultLinkRenderer': linkRenderer('a', 'href', true),
    'org.apache.tapestry.contrib.link.AreaLinkRenderer': linkRenderer('area', 'href', false),
    'org.apache.tapestry.wml.GoLinkRenderer': linkRenderer('go', 'href', false),
    'org.apache.tapestry.wml.OptionRenderer': linkRenderer('option', 'onpick', true),
    'org.apache.tapestry.contrib.palette.SortMode': {
      constants: { NONE: 'NONE', LABEL: 'LABEL', VALUE: 'VALUE', USER: 'USER' },
    },
    'org.apache.hivemind.HiveMind': { methods: BLANK_TESTS },
    'org.apache.commons.lang.StringUtils': {
      methods: {
        isEmpty: ofOne(isEmpty),
        isNotEmpty: ofOne((value) => !isEmpty(value)),
        isBlank: ofOne(isBlank),
        isNotBlank,
      },
    },
  }),
);

const copyOf = (items: Iterable<unknown>): unknown[] => Array.from(items, (item) => plainValue(item));

function copyOfMap(map: unknown): unknown {
  if (!isMapLike(map)) return MISSING;
  return new Map(keysOf(map).map((key) => [plainScalar(key), plainValue(valueAt(map, key))]));
}

/** A number given to a collection is its capacity in Java, which has no effect here. */
const constructors = new MethodTable<Root>()
  .reads('list', [], () => [])
  .reads('list', ['int'], () => [])
  .reads('list', ['list'], (_root, items) => copyOf(items))
  .reads('set', [], () => new Set())
  .reads('set', ['int'], () => new Set())
  .reads('set', ['list'], (_root, items) => new Set(copyOf(items)))
  .reads('map', [], () => new Map())
  .reads('map', ['int'], () => new Map())
  .reads('map', ['any'], (_root, map) => copyOfMap(map))
  .reads('date', [], (root) => changing(() => new Date())([], root))
  .reads('date', ['int'], (_root, time) => new Date(time));

/** What `new` can make, by the class's name within java.util. */
export const CONSTRUCTORS: ReadonlyMap<string, StaticMethod> = new Map(
  Object.entries({
    ...{ ArrayList: 'list', LinkedList: 'list', Vector: 'list', HashSet: 'set', LinkedHashSet: 'set' },
    ...{ HashMap: 'map', LinkedHashMap: 'map', Hashtable: 'map', Date: 'date' },
  }).map(([name, kind]) => [name, (args, root) => constructors.call(root, kind, args)]),
);

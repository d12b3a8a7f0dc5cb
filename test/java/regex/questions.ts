import fc from 'fast-check';
import { javaPattern } from '../../../src/java/regex/pattern.js';

export type Question = [pattern: string, text: string, replacement: string];

const words = (text: string): string[] => text.trim().split(/\s+/);

const CLASSES = words(String.raw`
  . \d \D \w \W \s \S \h \H \v \V \R [a-z] [^a-z] [A-Z0-9] [^\s] [\S] [^\S\n] [\W_] [^\W\d] [\w-.] [\s\S] [^\h,] []a] [^]a]
  [a-] [-a] [à-ÿ] [a-z&&[^aeiou]] [^a-z&&[^e]] [a[0-9]] [^a[0-9]] [\w&&\D] [\p{L}&&[^\p{Lu}]] [a-z&&[a-c]e] [\Q^]\E]
  [\P{ASCII}] [^\P{Alpha}] [^\p{L}\p{N}] \pL \PL \p{Lu} \p{Ll} \p{M} \p{IsL} \p{gc=Nd} \p{Alpha} \p{Lower} \P{Upper}
  \p{Punct} \p{Space} \p{Blank} \p{Graph} \p{Print} \p{Cntrl} \p{XDigit} \p{Alnum} \p{IsAlpha} \p{IsPunct} \p{IsDigit}
  \p{IsAlphabetic} \p{IsWhite_Space} \p{IsUppercase} \p{Isletter} \p{IsWord} \p{IsGraph} \p{IsPrint} \p{LD} \p{L1}
  \p{javaLowerCase} \p{javaUpperCase} \p{javaWhitespace} \p{javaLetterOrDigit} \p{javaSpaceChar} \p{javaMirrored}
  \p{javaJavaIdentifierPart} \p{javaUnicodeIdentifierStart} \p{IsLatin} \p{IsGREEK} \p{sc=Cyrl} \p{script=han} \p{IsCommon}
  \p{InGreek} \p{InBasic_Latin} \P{InBasicLatin} \p{InLatin-1Supplement} \p{blk=Cyrillic} \p{InCombiningDiacriticalMarks}
  a e A s k é É ß σ я 1 , - _ \. \$ \\ \t \n \r \x20 \x41 \u00e9 \x{1F600} \0101 \cI \Qa.\E ] } & \# (?:ab)`);
const ANCHORS = words(String.raw`\b \b \B ^ $ \A \z \Z`);
const FLAGS = words('(?i) (?iu) (?m) (?s) (?d) (?md) (?x) (?U) (?iU) (?-i)');
const COUNTS = words('+ * ? {2} {1,2} {2,} +? *? ?? ++ *+ ?+');
const PIECES = [
  ...words('a ab e A s K café CAFÉ e\u0301 Straße ſ \u212a İ Σσς Яя 漢 12 ٣ _ , . - $ ] & # ( a. \\'),
  ...[' ', ' ', '\t', '\n', '\r\n', '\r', '\v', '\x85', '\xa0', '\u2003', '\u2028', '\ufeff'],
];

/** Patterns that people write, and corners that generated ones seldom reach. */
const CHOSEN: Question[] = [
  ['(?i)\\b(\\w+)\\s+\\1\\b', 'The the cat CAT é É', '$1'],
  ['(?iu)(é)\\1', 'Éé', '$1'],
  ['(["\'])?x\\1', '"x" x \'x"', '_'],
  ['(["\']?)x\\1', '"x" x \'x"', '_'],
  ['(?<year>\\d{4})-(?>\\d+)-(\\d+)', '2024-05-17', '$2/${year}\\$'],
  ['(a)(b)(c)(d)(e)(f)(g)(h)(i)(j)\\10\\11', 'abcdefghijja1', '$10$11$01'],
  ['(?x) \\d+ # digits\n \\  [a b]', '12 b 3  ', '_'],
  ['a(?i)b|c', 'aB C Ab', '_'],
  ['(a(?i)b)c', 'aBc aBC', '_'],
  ['(?<=\\d)(?=(\\d{3})+$)', '1234567', ','],
  ['(?<=[a-z])(?=[A-Z])', 'camelCaseName', ' '],
  ['\\p{InLatin Extended-A}|\\p{InGreek and Coptic}|\\p{block=CJK_UNIFIED_IDEOGRAPHS}', 'aőλ漢', '_'],
  ['[^\\x00-\\x7F]|\\uD83D\\uDE00', 'a😀é', '?'],
  ['\\R{2}', 'a\r\nb\r\n\r\nc', '_'],
  ['(\\R){2}', 'a\r\nb\n\nc', '_'],
  ['\\Q1+1', '1+1', '2'],
  ['', 'abc', '-'],
  ...words('( ) [a a** [z-a] \\y \\p{Nothing} \\p{InNowhere} a{2,1} (?P<a>b) \\k<a>').map((bad): Question => [
    bad,
    'a',
    '',
  ]),
];

/** The chosen questions, each class on a text of all kinds, and `count` generated questions. */
export function questions(count: number): Question[] {
  const maybe = (all: string[]) => fc.oneof(fc.constant(''), fc.constantFrom(...all));
  const joined = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((all) => all.join(''));
  const several = (part: fc.Arbitrary<string>, maxLength: number, glue = '') =>
    fc.array(part, { minLength: 1, maxLength }).map((all) => all.join(glue));
  const simple = joined(fc.constantFrom(...CLASSES), maybe(COUNTS));
  const body = several(several(simple, 2), 2, '|');
  const group = joined(fc.constantFrom('(', '(', '(?:', '(?>', '(?i:'), body, fc.constant(')'), maybe(COUNTS));
  const look = joined(fc.constantFrom('(?=', '(?!', '(?<=', '(?<!'), fc.constantFrom(...CLASSES), fc.constant(')'));
  const part = fc.oneof(simple, simple, simple, fc.constantFrom(...ANCHORS), group, look);
  const generated = fc.sample(
    fc.tuple(joined(maybe(FLAGS), several(part, 3)), several(fc.constantFrom(...PIECES), 8)),
    {
      seed: 17,
      numRuns: count,
    },
  );
  return [
    ...CHOSEN,
    ...CLASSES.map((pattern): Question => [pattern, PIECES.join(''), '']),
    ...generated.map(([pattern, text]): Question => [pattern, text, /\((?!\?)/.test(pattern) ? '<$0|$1>' : '<$0>']),
  ];
}

/** In the form of Answers.java, or "untranslatable". */
export function answer([pattern, text, replacement]: Question): string {
  try {
    const compiled = javaPattern(pattern);
    return `${compiled.test(text)} ${compiled.replace(text, replacement, Infinity)} ${compiled.split(text, 0).join('¦')}`;
  } catch (error) {
    return String(error).includes('cannot be translated') ? 'untranslatable' : 'error';
  }
}

import { SiteError } from '../errors/site-error.js';
import { writtenDateOf } from '../content/entries/dates.js';
import type { Document } from '../content/entries/document.js';
import { isOff, isOn } from '../content/entries/flags.js';
import { isPage } from '../content/entries/kinds.js';
import { placeOfKey } from '../content/entries/field-problems.js';

const HIDING_LINE = /^ {0,3}(?:\{.*)?"?(?:(?:draft|private|published)"? *[:=] *"?(?:true|false)|status: *draft)\b/im;
const NAMING_LINE = /^ {0,3}\{?"?(?:title|layout|permalink)"? *[:=] *\S/im;
/** The first lines of a body, up to any heading or code. */
const BODY_START = /^(?:(?!#|```|~~~|<(?:pre|script|style))[^\r\n]{0,500}(?:\r\n?|\n|$)){0,12}/;

const isSet = (document: Document, key: string): boolean => (document.field(key) ?? '') !== '';

/** A misspelt flag leaves an entry public. */
function flagProblemIn(document: Document, key: string): SiteError | undefined {
  const value = document.field(key);
  if (!isSet(document, key) || isOn(value) || isOff(value) || (key === 'published' && writtenDateOf(value)))
    return undefined;
  return new SiteError('invalid-flag', `${key} is ${JSON.stringify(value)}, which does not hide the entry`, {
    place: placeOfKey(document, [key]),
    hint: key === 'published' ? 'Write true, false, or a date with the year first.' : 'Write true or false.',
  });
}

/** Front matter in the wrong place, or between the wrong marks, is printed and hides nothing. */
function strayFrontMatterIn({ kind, body, bodyStart, stored: { source } }: Document): SiteError | undefined {
  if (!isPage(kind) || (kind === 'html' && !/^\s*(?:<!--.*-->\s*)?(?:---|\+\+\+)/.test(body))) return undefined;
  const start = BODY_START.exec(body)?.[0] ?? '';
  const line = HIDING_LINE.exec(start) ?? (bodyStart === 0 ? NAMING_LINE.exec(start) : null);
  if (!line) return undefined;
  return new SiteError('front-matter-ignored', 'this line looks like front matter, but is printed as text', {
    place: { source, offset: bodyStart + line.index },
    hint: 'Front matter starts on the first line of the file, between two lines of exactly ---.',
  });
}

/** In YAML, a `#` after a space starts a comment. One that is meant as a comment has a space after it. */
const CUT_VALUE = /^[ \t]*(?:- +)?[\w-]+: +(?:[^\s"'[{|>#][^\r\n#]{0,500}? )?(?=#[^\s#])/gm;
/** The lines of a block of text, in which `#` is a character like any other. */
const TEXT_BLOCK = /^( *)[^\r\n]*: +[|>][-+\d]*[ \t]*(?:(?:\r\n?|\n)(?:\1 [^\r\n]*)?)+/gm;

function cutValuesIn({ frontMatterBlock: block, stored: { source } }: Document): SiteError[] {
  if (block?.format !== 'yaml') return [];
  const yaml = source.text.slice(block.start, block.end).replace(TEXT_BLOCK, (text) => text.replaceAll('#', ' '));
  return [...yaml.matchAll(CUT_VALUE)]
    .filter(([line]) => !/: +(true|false|[\d:. -]+) +$/.test(line))
    .map(({ index, 0: line }) => {
      const message = 'the rest of this line is a comment, and is not part of the value';
      const place = { source, offset: block.start + index + line.length };
      return new SiteError('value-cut-short', message, { place, hint: 'Put the value in quotes, or a space after #.' });
    });
}

/** A second `---` ends the front matter, so the keys after it are printed. */
function doubledFenceIn({ kind, stored: { source } }: Document): SiteError | undefined {
  const first = isPage(kind) && /^---[ \t]*[\r\n]\s*(?=---[ \t]*[\r\n]\s*[\w-]+:[^]*?[\r\n]---)/.exec(source.text);
  if (!first) return undefined;
  return new SiteError(
    'front-matter-ignored',
    'this second --- ends the front matter, so its keys are printed as text',
    {
      place: { source, offset: first[0].length },
      hint: 'Remove the line.',
    },
  );
}

/** What is readable, but probably does not do what its author meant. */
export function frontMatterProblemsIn(document: Document): SiteError[] {
  return [
    ...['draft', 'published'].map((key) => flagProblemIn(document, key)),
    ...cutValuesIn(document),
    document.isTrusted ? (doubledFenceIn(document) ?? strayFrontMatterIn(document)) : undefined,
  ].filter((problem) => problem !== undefined);
}

import { pathToFileURL } from 'node:url';
import { writeXml } from '../../../xml/write-xml.js';
import { XmlElement, type XmlNode } from '../../../xml/xml-element.js';
import type { Face, Faces } from './font-library.js';
import type { FopInput } from './fop.js';

/** The inherited properties of XSL-FO that choose a font. */
interface TextStyle {
  readonly families: readonly string[];
  readonly weight: number;
  readonly isItalic: boolean;
}

const INITIAL_STYLE: TextStyle = { families: ['sans-serif'], weight: 400, isItalic: false };

/** What comes before the size, and the families after it. */
const SHORTHAND = /^(.*?)(?:[\d.]+(?:[a-z]+|%)|(?:x+-)?(?:small|large)r?(?!-)|medium)(?:\s*\/\s*\S+)?\s+(.+)$/;

function weightOf(written: string | undefined, inherited: number): number {
  const named: Record<string, number> = { normal: 400, bold: 700, bolder: inherited + 100, lighter: inherited - 100 };
  return Number(written) || Number(named[written ?? '']) || inherited;
}

function styleOf({ attributes }: XmlElement, inherited: TextStyle): TextStyle {
  const [, prefix, listed] = SHORTHAND.exec(attributes.font ?? '') ?? [];
  const inPrefix = (pattern: RegExp): string | undefined =>
    prefix === undefined ? undefined : (pattern.exec(prefix)?.[0] ?? 'normal');
  const family = attributes['font-family'] ?? listed;
  const slant = attributes['font-style'] ?? inPrefix(/italic|oblique/);
  return {
    families:
      family && family !== 'inherit'
        ? family.split(',').map((name) => name.trim().replace(/^(["'])(.*)\1$/, '$2'))
        : inherited.families,
    weight: weightOf(attributes['font-weight'] ?? inPrefix(/bold(er)?|lighter|\d00/), inherited.weight),
    isItalic: slant && slant !== 'inherit' ? slant !== 'normal' : inherited.isItalic,
  };
}

/** FOP's names for the standard fonts of PDF, which need no embedding. */
const STANDARD =
  /^(any|serif|sans-serif|SansSerif|monospace|Monospaced|Helvetica|Courier|Times([ -]Roman)?|Computer-Modern-Typewriter)$/;
const SYMBOLS = /^(Symbol|ZapfDingbats)$/;
/** White space and invisible characters, which FOP lays out without a glyph. */
const NEEDS_NO_GLYPH = /[\s\p{Cc}\p{Default_Ignorable_Code_Point}]/u;
/** The standard fonts have the letters of Windows-1252. */
const BEYOND_STANDARD = /[^\s\p{Cc}\p{Default_Ignorable_Code_Point} -ÿ€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]/u;
const WEIGHTS = [100, 200, 300, 400, 500, 600, 700, 800, 900];

const isStandardFamily = (family: string): boolean => STANDARD.test(family) || SYMBOLS.test(family);

const fitsStandardFonts = (text: string): boolean => !BEYOND_STANDARD.test(text);

const covers = (face: Face, text: string): boolean =>
  [...text].every((letter) => face.has(letter.codePointAt(0) ?? 0) || NEEDS_NO_GLYPH.test(letter));

const distanceOf = (face: Face, { weight, isItalic }: Omit<TextStyle, 'families'>): number =>
  (face.isNormalWidth ? 0 : 2000) + (face.isItalic === isItalic ? 0 : 1000) + Math.abs(face.weight - weight);

function designOf(family = ''): string {
  if (/mono|courier/i.test(family)) return 'monospace';
  return /serif|times/i.test(family) && !/sans/i.test(family) ? 'serif' : 'sans-serif';
}

/** Chooses the fonts of one PDF, and tells FOP of those alone. */
class FontChoice {
  readonly #families = new Map<string, Face[]>();
  readonly #fallbacks = new Map<Face, string>();
  readonly #candidates = new Map<string, Face[]>();

  constructor(private readonly faces: Faces) {}

  /** The faces of a family that the document names. The site's hide the machine's. */
  use(family: string): Face[] {
    let found = this.#families.get(family);
    if (!found) {
      const named = [this.faces.own, this.faces.installed].map((faces) =>
        faces.filter(({ families }) => !isStandardFamily(family) && families.includes(family.toLowerCase())),
      );
      this.#families.set(family, (found = named.find(({ length }) => length > 0) ?? []));
    }
    return found;
  }

  /** FOP gives each word the first of its families that has all of the letters. */
  canShow(word: string, style: TextStyle): boolean {
    const { families } = style;
    if (SYMBOLS.test(families[0] ?? '')) return true;
    const faces = families.flatMap((family) => this.#nearest(family, style) ?? []);
    const usesStandard = faces.length === 0 || families.some((family) => STANDARD.test(family));
    return (usesStandard && fitsStandardFonts(word)) || faces.some((face) => covers(face, word));
  }

  /** The name under which FOP will know the best face that has all of the letters. */
  fallbackFor(text: string, style: TextStyle): string | undefined {
    const face = this.#candidatesFor(style).find((candidate) => covers(candidate, text));
    if (face && !this.#fallbacks.has(face)) this.#fallbacks.set(face, `pagewright-fallback-${this.#fallbacks.size}`);
    return face && this.#fallbacks.get(face);
  }

  /** FOP's configuration file. Undefined if the standard fonts are enough. */
  configuration(): string | undefined {
    const triplets = new Map<Face, XmlElement[]>();
    const add = (face: Face | undefined, name: string, style: string, weight: number): void => {
      const triplet = new XmlElement('font-triplet', { name, style, weight: String(weight) });
      if (face) triplets.set(face, [...(triplets.get(face) ?? []), triplet]);
    };
    for (const [face, name] of this.#fallbacks) add(face, name, 'normal', 400);
    for (const family of this.#families.keys())
      for (const style of ['normal', 'italic', 'oblique'])
        for (const weight of WEIGHTS)
          add(this.#nearest(family, { weight, isItalic: style !== 'normal' }), family, style, weight);
    if (triplets.size === 0) return undefined;
    const fonts = [...triplets].map(([{ path, subFont, version }, names]) => {
      // FOP passes over `version`, which is here because the configuration is part of a PDF's cache key.
      const file = { 'embed-url': pathToFileURL(path).href, ...(subFont && { 'sub-font': subFont }), version };
      return writeXml(new XmlElement('font', file, names));
    });
    const renderer = `<renderer mime="application/pdf"><fonts>${fonts.join('')}</fonts></renderer>`;
    return `<fop version="1.0"><use-cache>false</use-cache><renderers>${renderer}</renderers></fop>`;
  }

  #nearest(family: string, style: Omit<TextStyle, 'families'>): Face | undefined {
    return this.use(family).toSorted((a, b) => distanceOf(a, style) - distanceOf(b, style))[0];
  }

  /** The style's own families, then the site's fonts, then the machine's. */
  #candidatesFor(style: TextStyle): Face[] {
    const key = JSON.stringify(style);
    let candidates = this.#candidates.get(key);
    if (!candidates) {
      const design = designOf(style.families[0]);
      const rankOf = (face: Face): number =>
        distanceOf(face, style) + (designOf(face.families[0]) === design ? 0 : 250);
      candidates = [...style.families.map((family) => this.use(family)), this.faces.own, this.faces.installed].flatMap(
        (faces) => faces.toSorted((a, b) => rankOf(a) - rankOf(b)),
      );
      this.#candidates.set(key, candidates);
    }
    return candidates;
  }
}

/** The formatting objects whose text is drawn, and which may hold an `inline`. */
const HOLDS_TEXT = /^(.*:)?(block|inline|basic-link|wrapper|marker|leader|bidi-override)$/;
const FOREIGN = /^(.*:)?(instream-foreign-object|declarations)$/;
/** A letter with its combining marks, or white space. */
const LETTER = /\P{M}\p{M}*|\p{M}+/gu;

function needsFonts(node: XmlNode): boolean {
  if (typeof node === 'string') return !fitsStandardFonts(node);
  return (
    !styleOf(node, INITIAL_STYLE).families.every(isStandardFamily) ||
    !fitsStandardFonts(node.attributes.character ?? '') ||
    node.nodes.some(needsFonts)
  );
}

const propertiesFor = (fallback: string): Record<string, string> => ({
  'font-family': fallback,
  'font-weight': '400',
  'font-style': 'normal',
});

/** Splits a text by the fallback that each part needs. A word stays in one font if any has all of it. */
function runsOf(text: string, style: TextStyle, choice: FontChoice): { text: string; fallback?: string }[] {
  const runs: { text: string; fallback?: string }[] = [];
  const add = (part: string, fallback?: string): void => {
    const last = runs.at(-1);
    if (last && last.fallback === fallback) last.text += part;
    else runs.push({ text: part, fallback });
  };
  for (const word of text.split(/([ \t\r\n]+)/).filter(Boolean)) {
    if (choice.canShow(word, style)) {
      add(word);
      continue;
    }
    const fallback = choice.fallbackFor(word, style);
    if (fallback) add(word, fallback);
    else
      for (const [letter] of word.matchAll(LETTER))
        add(letter, choice.canShow(letter, style) ? undefined : choice.fallbackFor(letter, style));
  }
  return runs;
}

function withFallbacks(element: XmlElement, inherited: TextStyle, choice: FontChoice): XmlElement {
  const { name, attributes } = element;
  const style = styleOf(element, inherited);
  for (const family of style.families) choice.use(family);
  if (FOREIGN.test(name)) return element;
  const nodes = element.nodes.flatMap((node): XmlNode[] => {
    if (typeof node !== 'string') return [withFallbacks(node, style, choice)];
    if (!HOLDS_TEXT.test(name)) return [node];
    return runsOf(node, style, choice).map(({ text, fallback }) =>
      fallback ? new XmlElement(name.replace(/[^:]+$/, 'inline'), propertiesFor(fallback), [text]) : text,
    );
  });
  const fallback = runsOf(attributes.character ?? '', style, choice)[0]?.fallback;
  return new XmlElement(name, { ...attributes, ...(fallback && propertiesFor(fallback)) }, nodes);
}

/** Gives each letter a font that has it. For a document that the standard fonts can show, no font is read. */
export async function withFonts(root: XmlElement, faces: () => Promise<Faces>): Promise<FopInput> {
  if (!needsFonts(root)) return { objects: writeXml(root) };
  const choice = new FontChoice(await faces());
  return { objects: writeXml(withFallbacks(root, INITIAL_STYLE, choice)), configuration: choice.configuration() };
}

import { writeXml } from '../../../xml/write-xml.js';
import { XmlElement, type XmlNode } from '../../../xml/xml-element.js';
import {
  fitsStandardFonts,
  FontChoice,
  INITIAL_STYLE,
  isStandardFamily,
  styleOf,
  type TextStyle,
} from './font-choice.js';
import type { Faces } from './font-library.js';
import type { FopInput } from './fop.js';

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

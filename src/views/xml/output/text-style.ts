import type { XmlElement } from '../../../xml/xml-element.js';

/** The inherited properties of XSL-FO that choose a font. */
export interface TextStyle {
  readonly families: readonly string[];
  readonly weight: number;
  readonly isItalic: boolean;
}

export const INITIAL_STYLE: TextStyle = { families: ['sans-serif'], weight: 400, isItalic: false };

/** What comes before the size, and the families after it. */
const SHORTHAND = /^(.*?)(?:[\d.]+(?:[a-z]+|%)|(?:x+-)?(?:small|large)r?(?!-)|medium)(?:\s*\/\s*\S+)?\s+(.+)$/;

function weightOf(written: string | undefined, inherited: number): number {
  const named: Record<string, number> = { normal: 400, bold: 700, bolder: inherited + 100, lighter: inherited - 100 };
  return Number(written) || Number(named[written ?? '']) || inherited;
}

export function styleOf({ attributes }: XmlElement, inherited: TextStyle): TextStyle {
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

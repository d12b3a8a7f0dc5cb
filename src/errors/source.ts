/** Decoded text and its name in messages, such as `pages/dogs.xml`. */
export interface Source {
  readonly name: string;
  readonly text: string;
}

/** A position in a source. Line and column are computed on demand. */
export interface Place {
  readonly source: Source;
  readonly offset: number;
}

export interface Position {
  line: number;
  column: number;
}

const LINE_BREAK = /\r\n|\r|\n/;
const EXCERPT_WIDTH = 120;
const CONFIDENTIAL =
  /(?<=<(?:\w+:)?(?:password|secret)>)[^<]+|(?<=:\/\/[^\s/:@]{0,99}:)[^\s<"']+(?=@)|(?<=[?&;]password=)[^\s<"'&]+/gi;

export function positionOf({ source, offset }: Place): Position {
  const lines = source.text.slice(0, offset).split(LINE_BREAK);
  return { line: lines.length, column: (lines.at(-1) ?? '').length + 1 };
}

export function placeAt(source: Source, line: number, column = 1): Place {
  const breaks = new RegExp(LINE_BREAK, 'g');
  let start = 0;
  for (let passed = 1; passed < line && breaks.test(source.text); passed++) start = breaks.lastIndex;
  return { source, offset: Math.min(start + column - 1, source.text.length) };
}

/** `pages/dogs.xml:4:13` */
export function describePlace(place: Place): string {
  const { line, column } = positionOf(place);
  return `${place.source.name}:${line}:${column}`;
}

/** The place's line with a caret under it; a long line is cut to the part around the caret. */
export function excerptAt(place: Place): string {
  const { line, column } = positionOf(place);
  const skipped = Math.max(0, column - 1 - EXCERPT_WIDTH / 2);
  const start = place.offset - (column - 1) + skipped;
  // Mask passwords, since excerpts are logged and displayed.
  const text = place.source.text.replace(CONFIDENTIAL, (secret) => secret.replace(/\S/g, '*'));
  const [shown = ''] = text.slice(start, start + EXCERPT_WIDTH).split(LINE_BREAK);
  const indent = shown.slice(0, column - 1 - skipped).replace(/[^\t]/g, ' ');
  return `  ${line} | ${shown}\n  ${' '.repeat(String(line).length)} | ${indent}^`;
}

// The translation never has the `m` flag, so its own ^ and $ are the two ends of the text.
import { UNICODE_WORD } from './properties.js';

const { raw } = String;
const NOT_WITHIN_CRLF = raw`(?!(?<=\r)\n)`;

/** Class members for what ends a line. */
export const terminators = (flags: string): string => (flags.includes('d') ? raw`\n` : raw`\n\r\x85\u2028\u2029`);

/** In JDK 17, letters and digits of any script make a word for \b, with the accents that follow them. */
function boundary(isWanted: boolean, flags: string): string {
  const base = raw`[\p{L}\p{Nd}]`;
  const word = flags.includes('U') ? `[${UNICODE_WORD}]` : raw`[\p{L}\p{Nd}_]|(?=\p{Mn})(?<=${base}\p{Mn}*)\p{Mn}`;
  const [afterWord, afterOther] = isWanted ? ['!', '='] : ['=', '!'];
  return `(?:(?<=${word})(?${afterWord}${word})|(?<!${word})(?${afterOther}${word}))`;
}

/** `written` is ^, $, \A, \z, \Z, \b or \B. */
export function anchor(written: string, flags: string): string {
  if (written === '\\b' || written === '\\B') return boundary(written === '\\b', flags);
  const isMultiline = flags.includes('m');
  if (written === '\\A' || (written === '^' && !isMultiline)) return '^';
  if (written === '\\z') return '$';
  const end = `[${terminators(flags)}]`;
  const [crlf, guard] = flags.includes('d') ? ['', ''] : [raw`\r\n|`, NOT_WITHIN_CRLF];
  if (written === '^') return `(?<=^|${end})(?!$)${guard}`;
  return (written === '$' && isMultiline ? `(?=${end}|$)` : `(?=(?:${crlf}${end})?$)`) + guard;
}

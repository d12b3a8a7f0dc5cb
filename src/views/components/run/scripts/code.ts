import { escapeContextById } from '../../../escaping/escape-context.js';
import type { Markup } from '../../../escaping/markup.js';
import type { MaybePromise } from '../../../maybe-promise.js';
import type { Writer } from '../writer.js';
import { coerceToText } from '../../syntax/coercion.js';

/** A string is the author's code. A value is data, unless it is a constant from the site's files. */
export type CodePiece = string | { readonly value: unknown; readonly isTrusted: boolean };

/** Code after which only a name can come. No line break may follow, since the code could then be a comment's end. */
const BEFORE_NAME = /(?:(?<!\.)\.|\b(?:function|var|let|const)[ \t]+)$/;

export const textOfCode = (pieces: readonly CodePiece[]): string =>
  pieces.map((piece) => (typeof piece === 'string' ? piece : (coerceToText(piece.value) ?? ''))).join('');

export function trimCode(pieces: readonly CodePiece[]): CodePiece[] {
  const isSolid = (piece: CodePiece): boolean => typeof piece !== 'string' || piece.trim() !== '';
  return pieces.slice(pieces.findIndex(isSolid), pieces.findLastIndex(isSolid) + 1).map((piece, index, all) => {
    if (typeof piece !== 'string') return piece;
    const text = index === 0 ? piece.trimStart() : piece;
    return index === all.length - 1 ? text.trimEnd() : text;
  });
}

function writeCode(writer: Writer, pieces: readonly CodePiece[]): void {
  let before = '';
  const writeText = (text: string): void => {
    // An HTML parser would end the element here, even within a string.
    writer.markup(text.replace(/<\/(?=script)/gi, '<\\/'));
    before = (before + text).slice(-40);
  };
  for (const piece of pieces) {
    if (typeof piece === 'string') {
      writeText(piece);
      continue;
    }
    const { value, isTrusted } = piece;
    const isInCode = escapeContextById(writer.output.contextId).escaper.takesJson;
    const isName = typeof value === 'string' && /^[\w$]+$/.test(value) && BEFORE_NAME.test(before);
    if (isInCode && typeof value === 'string' && (isTrusted || isName)) writeText(value);
    else if (isInCode && value === null) writeText('null');
    else {
      writer.print(value);
      before = '';
    }
  }
}

/** A `<script>` element, with each piece of data escaped for its place in the code. */
export const scriptElement = (writer: Writer, pieces: readonly CodePiece[]): MaybePromise<Markup> =>
  writer.capture(() => {
    writer.markup('<script>\n');
    writeCode(writer, pieces);
    return void writer.markup('\n</script>\n');
  });

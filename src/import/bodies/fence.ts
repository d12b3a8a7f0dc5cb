/** A fenced code block in place of a pair of tags. `before` is the text on the opening tag's line. */
export function fenced(code: string, language: string, before: string): string {
  const marks = '`'.repeat(Math.max(2, ...Array.from(code.matchAll(/`+/g), ([run]) => run.length)) + 1);
  const startsLine = /^[\s>]*$/.test(before);
  const lines = code.replace(/^[ \t]*\n|\n[ \t>]*$/g, '');
  return `${startsLine ? '' : '\n'}${marks}${language}\n${lines}\n${startsLine ? before : ''}${marks}\n`;
}

export const lineBefore = (text: string, offset: number): string =>
  text.slice(offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1, offset);

/** Matches `?` placeholders, and the quotes and comments in which `?` is literal. */
const TOKEN = new RegExp(
  [
    String.raw`[eE]'(?:[^'\\]|\\[^]|'')*'`,
    String.raw`[\p{L}_][\p{L}\d_$]*`,
    `'[^']*'`,
    `"[^"]*"`,
    String.raw`(\$(?:[\p{L}_][\p{L}\d_]*)?\$)[^]*?\1`,
    String.raw`--[^\r\n]*`,
    String.raw`/\*`,
    String.raw`\?\??`,
  ].join('|'),
  'gu',
);

/** Comments nest in PostgreSQL. */
function endOfComment(sql: string, start: number): number {
  let depth = 0;
  for (const mark of sql.slice(start).matchAll(/\/\*|\*\//g)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return start + mark.index + 2;
  }
  return sql.length;
}

/** Turns each `?` outside quotes and comments into `$1`, `$2` and so on. As in JDBC, `??` is the operator `?`. */
export function numberPlaceholders(sql: string): { text: string; count: number } {
  let [text, copied, count] = ['', 0, 0];
  TOKEN.lastIndex = 0;
  for (let token; (token = TOKEN.exec(sql));) {
    if (token[0] === '/*') TOKEN.lastIndex = endOfComment(sql, token.index);
    if (!token[0].startsWith('?')) continue;
    text += sql.slice(copied, token.index) + (token[0] === '?' ? `$${++count}` : '?');
    copied = TOKEN.lastIndex;
  }
  return { text: text + sql.slice(copied), count };
}

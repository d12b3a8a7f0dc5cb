import { tokenizer, tokTypes, type Token } from 'acorn';

export interface ScriptToken {
  /** A word is an identifier or a keyword. */
  kind: 'word' | 'string';
  value: string;
  start: number;
}

/**
 * The words and strings of a script that need not parse as JavaScript, such as Rhino's dialect or BeanShell. Comments
 * are left out. So is the rest of a line that cannot be tokenized, which covers Python's `#` comments.
 */
export function scriptTokens(text: string): ScriptToken[] {
  const tokens: ScriptToken[] = [];
  for (let base = 0; base < text.length;) {
    try {
      for (const token of tokenizer(text.slice(base), { ecmaVersion: 'latest' })) {
        const { type, start, value } = token as Token & { value: string };
        if (type === tokTypes.name || type.keyword) tokens.push({ kind: 'word', value, start: base + start });
        if (type === tokTypes.string || type === tokTypes.template)
          tokens.push({ kind: 'string', value, start: base + start });
      }
      break;
    } catch (error) {
      const { pos = text.length } = error as { pos?: number };
      base = text.indexOf('\n', base + pos) + 1 || text.length;
    }
  }
  return tokens;
}

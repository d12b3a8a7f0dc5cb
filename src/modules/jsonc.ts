import type { AnyNode } from 'acorn';
import { messageOf, SiteError } from '../errors/site-error.js';
import type { Source } from '../errors/source.js';

/** Parses a JSON object that may have comments and trailing commas. An empty file is an empty object. */
export async function parseJsonc(source: Source, code: string): Promise<Record<string, unknown>> {
  const { parseExpressionAt, tokenizer, tokTypes } = await import('acorn');
  const options = { ecmaVersion: 'latest' } as const;
  const failure = (offset: number, message: string): SiteError =>
    new SiteError(code, message, { place: { source, offset } });
  const valueOf = (node: AnyNode): unknown => {
    if (node.type === 'Literal') return node.value;
    if (node.type === 'UnaryExpression' && node.operator === '-') return -Number(valueOf(node.argument));
    if (node.type === 'ArrayExpression') return node.elements.map((element) => element && valueOf(element));
    if (node.type !== 'ObjectExpression') throw failure(node.start, 'a JSON value was expected');
    return Object.fromEntries(
      node.properties.map((each) => {
        if (each.type === 'Property' && each.key.type === 'Literal') return [each.key.value, valueOf(each.value)];
        throw failure(each.start, 'a name in quotes was expected');
      }),
    );
  };
  try {
    if (tokenizer(source.text, options).getToken().type === tokTypes.eof) return {};
    const root = parseExpressionAt(source.text, 0, options);
    if (root.type !== 'ObjectExpression') throw failure(root.start, 'a JSON object was expected');
    const next = tokenizer(source.text.slice(root.end), options).getToken();
    if (next.type !== tokTypes.eof) throw failure(root.end + next.start, 'the end of the file was expected');
    return valueOf(root) as Record<string, unknown>;
  } catch (error) {
    if (error instanceof SiteError) throw error;
    throw failure((error as { pos?: number }).pos ?? 0, messageOf(error).replace(/ \(\d+:\d+\)$/, ''));
  }
}

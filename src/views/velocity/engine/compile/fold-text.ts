import type { Branch, Statement } from '../syntax.js';

const MAX_FOLDED_LENGTH = 200;

function shortText(statement: Statement | undefined): string | undefined {
  return statement?.type === 'text' && statement.text.length <= MAX_FOLDED_LENGTH ? statement.text : undefined;
}

function surround(before: string, body: Statement[], after: string): Statement[] {
  const joined: Statement[] = [];
  for (const statement of [{ type: 'text', text: before } as const, ...body, { type: 'text', text: after } as const]) {
    const last = joined.at(-1);
    if (last?.type === 'text' && statement.type === 'text') {
      joined[joined.length - 1] = { type: 'text', text: last.text + statement.text };
    } else joined.push(statement);
  }
  return joined;
}

/**
 * Copies the text on either side of an `#if` into its branches. `<tr class="#if($x)a#{else}b#end">` then appends one
 * string instead of three, and joining strings is most of what rendering costs.
 */
export function foldTextIntoBranches(body: Statement[]): Statement[] {
  const folded: Statement[] = [];
  for (let index = 0; index < body.length; index++) {
    const statement = body[index] as Statement;
    if (statement.type !== 'if') {
      folded.push(statement);
      continue;
    }
    const before = shortText(folded.at(-1));
    const after = shortText(body[index + 1]);
    if (before !== undefined) folded.pop();
    if (after !== undefined) index++;
    const otherwise: Branch[] = statement.branches.at(-1)?.condition ? [{ condition: undefined, body: [] }] : [];
    const branches = [...statement.branches, ...otherwise].map((branch) => ({
      condition: branch.condition,
      body: surround(before ?? '', branch.body, after ?? ''),
    }));
    folded.push({ type: 'if', branches });
  }
  return folded;
}

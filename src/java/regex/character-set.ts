/** The inside of a JavaScript class, or else an expression that matches one character. */
export type CharacterSet = { members: string; isNegated?: boolean } | { expression: string };

export const ANY = '[\\s\\S]';

/** Escapes a character so that it is literal under both the `u` flag and the `v` flag that browsers use. */
export function spell(code: number, inClass = true): string {
  const sign = String.fromCodePoint(code);
  if (/[()[\]{}/|^]/.test(sign) || (inClass ? sign === '-' : /[$*+.?]/.test(sign))) return `\\${sign}`;
  return /[ -~]/.test(sign) && sign !== '\\' && sign !== '&' ? sign : `\\u{${code.toString(16)}}`;
}

export function sourceOf(set: CharacterSet): string {
  if ('expression' in set) return set.expression;
  if (set.isNegated) return `[^${set.members}]`;
  return /^\\[dw]$/.test(set.members) ? set.members : `[${set.members}]`;
}

// Classes nest only with the `v` flag, which Node 20 gets wrong in places. Look-aheads do the same and never backtrack.
const passing = (tests: string): CharacterSet => ({ expression: `(?:${tests}${ANY})` });

export function complement(set: CharacterSet): CharacterSet {
  return 'members' in set ? { members: set.members, isNegated: !set.isNegated } : passing(`(?!${set.expression})`);
}

export function union(sets: CharacterSet[]): CharacterSet {
  let members = '';
  const others: CharacterSet[] = [];
  for (const set of sets) {
    if ('members' in set && !set.isNegated) members += set.members;
    else others.push(set);
  }
  if (members) others.push({ members });
  return others.length === 1 && others[0] ? others[0] : passing(`(?=${others.map(sourceOf).join('|')})`);
}

export function intersection(sets: CharacterSet[]): CharacterSet {
  return sets.length === 1 && sets[0] ? sets[0] : passing(sets.map((set) => `(?=${sourceOf(set)})`).join(''));
}

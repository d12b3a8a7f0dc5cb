import type { ContentRepository } from '../../../content/repository.js';

/** What `check` can tell about a value without running the template. */
export type StaticValue =
  | { kind: 'unknown' | 'site' }
  | { kind: 'repository'; repository: ContentRepository }
  /** A `$` stands for an interpolated part. */
  | { kind: 'text'; text: string }
  | { kind: 'list'; items: Candidates }
  | { kind: 'map'; entries: ReadonlyMap<string, Candidates> };

/** Every value that an expression may have, depending on the branches taken. Never empty. */
export type Candidates = readonly StaticValue[];

export const UNKNOWN: Candidates = [{ kind: 'unknown' }];
const MAX_CANDIDATES = 32;

export function anyOf(alternatives: Candidates[]): Candidates {
  const all = [...new Set(alternatives.flat())];
  if (all.length > MAX_CANDIDATES) return [...all.filter(({ kind }) => kind === 'repository'), ...UNKNOWN];
  return all.length > 0 ? all : UNKNOWN;
}

/** The text of a value that has only one candidate. */
export function onlyText([value, other]: Candidates = UNKNOWN): string | undefined {
  return value?.kind === 'text' && !other ? value.text : undefined;
}

export function entryOf(maps: Candidates, key: string | undefined): Candidates {
  return anyOf(maps.map((map) => (map.kind === 'map' && key !== undefined && map.entries.get(key)) || UNKNOWN));
}

/** The maps after one entry is set. With an unknown key, any entry may have changed. */
export function withEntry(maps: Candidates, key: string | undefined, value: Candidates): Candidates {
  return maps.map((map) =>
    map.kind === 'map'
      ? { kind: 'map', entries: new Map(key === undefined ? [] : [...map.entries, [key, value]]) }
      : map,
  );
}

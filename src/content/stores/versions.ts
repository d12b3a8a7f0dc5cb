/** Every path of a store, with a value that changes when its content does. A change makes a new Map. */
export type Versions = ReadonlyMap<string, unknown>;

/** The paths that were added, changed or removed. */
export function changesBetween(before: Versions, after: Versions): string[] {
  const paths: string[] = [];
  if (before === after) return paths;
  for (const [path, version] of after) if (!Object.is(before.get(path), version)) paths.push(path);
  for (const path of before.keys()) if (!after.has(path)) paths.push(path);
  return paths;
}

/** Returns `before` if both have the same entries. */
export const reuseVersions = (before: Versions, found: Versions): Versions =>
  before.size === found.size && changesBetween(before, found).length === 0 ? before : found;

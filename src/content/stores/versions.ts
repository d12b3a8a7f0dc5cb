import { forEachInSteps, type Steps } from '../time-slices.js';

/** Every path of a store, with a value that changes when its content does. A change makes a new Map. */
export type Versions = ReadonlyMap<string, unknown>;

/** What `withChanges` made each Map from, which spares comparing the two. */
const origins = new WeakMap<Versions, { before: WeakRef<Versions>; paths: string[] }>();

/** A path whose version in `changes` is undefined is removed. */
export function* withChanges(before: Versions, changes: Versions): Steps<Versions> {
  const paths: string[] = [];
  yield* forEachInSteps(changes, ([path, version]) => version === before.get(path) || paths.push(path));
  if (paths.length === 0) return before;
  const after = new Map<string, unknown>();
  yield* forEachInSteps(before, ([path, version]) => after.set(path, version));
  yield* forEachInSteps(paths, (path) => {
    const version = changes.get(path);
    if (version === undefined) after.delete(path);
    else after.set(path, version);
  });
  origins.set(after, { before: new WeakRef(before), paths });
  return after;
}

/** The paths that were added, changed or removed. */
export function* changesBetween(before: Versions, after: Versions): Steps<readonly string[]> {
  const origin = origins.get(after);
  if (origin?.before.deref() === before) return origin.paths;
  const paths: string[] = [];
  yield* forEachInSteps(after, ([path, version]) => Object.is(before.get(path), version) || paths.push(path));
  yield* forEachInSteps(before.keys(), (path) => after.has(path) || paths.push(path));
  return paths;
}

/** Returns `before` if both have the same entries. */
export function* reuseVersions(before: Versions, found: Versions): Steps<Versions> {
  return before.size === found.size && (yield* changesBetween(before, found)).length === 0 ? before : found;
}

import type { EntryAudience } from '../content/entries/entry-audience.js';
import type { Shown, Visibility } from '../content/queries/shown.js';
import { Snapshot } from '../content/queries/snapshot.js';
import { Table } from '../content/queries/table.js';
import type { ContentRepository } from '../content/repository.js';
import { forEachInTurns } from '../content/turns.js';
import { AUTHOR, isPublishedFor, nextChangeOf, obstacleFor, type Visitor } from './audience.js';
import { ASKED_AT_ONCE, type Guards, type Verdicts } from './guards.js';
import type { Gate } from './probe.js';

/** An entry's whole audience, and the gate at which a visitor may be asked. */
export type Standing = EntryAudience & { readonly gate?: Gate };

/** The audiences of a snapshot's entries, by id, for as long as no date passes and no verdict gets old. */
export interface Survey {
  readonly snapshot: Snapshot;
  readonly standings: Table<Standing>;
  readonly expires: number;
  readonly guards: Guards | undefined;
  /** What visitors may differ in. Asking for more would make pages personal for nothing. */
  readonly hasDrafts: boolean;
  readonly roles: readonly string[] | undefined;
  readonly hasGuarded: boolean;
  /** The last decision for each kind of visitor. A survey that only takes in a write shares them with the one before. */
  readonly decisions: WeakMap<object, Map<string, Decision>>;
  /** Visitors who see the same share one of these, and so one collection and its sorted results. */
  readonly distinct: Shown[];
}

export interface Decision {
  readonly survey: Survey;
  readonly shown: Promise<Shown>;
}

const MAX_DISTINCT = 50;

/** A file that is being deployed refuses its requests for a moment. */
const RETRY_MILLISECONDS = 1000;
export const NOBODY: EntryAudience = { from: Infinity, isDraft: false };

export const mayRefuse = (gate: Gate): boolean =>
  Boolean(gate.failure) || gate.guards !== undefined || gate.roles.length > 0;

async function inBatches<T>(items: readonly T[], visit: (item: T) => Promise<unknown>): Promise<void> {
  const starts = Array.from({ length: Math.ceil(items.length / ASKED_AT_ONCE) }, (_, index) => index * ASKED_AT_ONCE);
  await forEachInTurns(starts, (start) => Promise.all(items.slice(start, start + ASKED_AT_ONCE).map(visit)));
}

/** Decides about the entries whose audience differs from the `last` time, and keeps the rest. */
export async function decide(
  survey: Survey,
  last: Decision | undefined,
  key: string,
  visitor: Visitor,
  verdicts: Verdicts | undefined,
  withPrivate: boolean,
): Promise<Shown> {
  const { standings, distinct } = survey;
  const before = await last?.shown.catch(() => undefined);
  const changes = new Map<number, Visibility | undefined>();
  const guarded: number[] = [];
  await forEachInTurns(standings.changesFrom(before && last ? last.survey.standings : new Table()), (id) => {
    const standing = standings.at(id);
    if (!standing || !isPublishedFor(visitor, standing)) return changes.set(id, undefined);
    const obstacle = standing.isPrivate ? 'private' : obstacleFor(visitor, standing);
    if (!withPrivate && obstacle === 'guard' && verdicts) guarded.push(id);
    return changes.set(id, withPrivate || !obstacle ? 'listed' : 'unlisted');
  });
  await inBatches(guarded, async (id) => {
    const standing = standings.at(id) as Required<Standing>;
    if (!obstacleFor(visitor, standing, await verdicts?.admits(standing.gate))) changes.set(id, 'admitted');
  });
  const visibility = (before?.visibility ?? new Table<Visibility>()).with(changes);
  const same = distinct.find((other) => other.visibility.changesFrom(visibility).length === 0);
  if (same) return same;
  let admittedCount = before?.admittedCount ?? 0;
  for (const [id, now] of changes)
    admittedCount += Number(now === 'admitted') - Number(before?.visibility.at(id) === 'admitted');
  let kind = before?.kind ?? key;
  while (distinct.some((other) => other.kind === kind)) kind += '+';
  const shown = { visibility, admittedCount, kind };
  if (distinct.length < MAX_DISTINCT) distinct.push(shown);
  return shown;
}

export async function standingAt(gate: Gate, written: EntryAudience, strangers: Verdicts): Promise<Standing> {
  if (gate.failure) return { ...written, ...NOBODY };
  const isGuarded = !(await strangers.admits(gate));
  return isGuarded || gate.roles.length > 0 ? { ...written, roles: gate.roles, isGuarded, gate } : written;
}

/** Without `guards`, only front matter counts. Given an `earlier` survey that still holds, it looks only at what has changed. */
export async function surveyOf(
  repository: ContentRepository,
  snapshot: Snapshot,
  guards: Guards | undefined,
  earlier: Survey | undefined,
): Promise<Survey> {
  const changes = new Map<number, Standing | undefined>();
  const gates: [id: number, gate: Gate][] = [];
  let expires = earlier?.expires ?? Infinity;
  await forEachInTurns(snapshot.changesFrom(earlier?.snapshot ?? new Snapshot()), (id) => {
    const document = snapshot.documents.at(id);
    const written = document && repository.audiences.inIndex(snapshot, document);
    changes.set(id, written);
    if (!written) return;
    expires = Math.min(expires, nextChangeOf(written));
    if (!guards?.mayCover(document) || written.isPrivate || obstacleFor(AUTHOR, written)) return;
    const gate = guards.gateOf(repository, document);
    if (gate.failure) expires = Math.min(expires, Date.now() + RETRY_MILLISECONDS);
    if (mayRefuse(gate)) gates.push([id, gate]);
  });
  if (guards) {
    const { strangers } = guards;
    await inBatches(gates, async ([id, gate]) =>
      changes.set(id, await standingAt(gate, changes.get(id) ?? {}, strangers)),
    );
    if (gates.some(([, gate]) => gate.guards !== undefined)) expires = Math.min(expires, strangers.expires);
  }
  const changed = [...changes.values()];
  const editors = changed.flatMap((standing) => (standing?.isDraft && standing.editors ? [standing.editors] : []));
  const lists = [...gates.flatMap(([, gate]) => gate.roles), ...editors];
  const roles = lists.length > 0 ? [...new Set([...(earlier?.roles ?? []), ...lists.flat()])] : earlier?.roles;
  return {
    snapshot,
    standings: (earlier?.standings ?? new Table<Standing>()).with(changes),
    expires,
    guards,
    hasDrafts: earlier?.hasDrafts === true || changed.some((standing) => standing?.isDraft),
    roles,
    hasGuarded: earlier?.hasGuarded === true || changed.some((standing) => standing?.isGuarded),
    decisions: earlier?.decisions ?? new WeakMap(),
    distinct: [],
  };
}

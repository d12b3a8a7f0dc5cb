import { isHeld } from '../../files/file-gate.js';
import { andThen, type MaybePromise } from '../../views/maybe-promise.js';
import { forEachInSteps, Task, type Steps } from '../time-slices.js';
import type { Document } from '../entries/document.js';
import { kindOf } from '../entries/kinds.js';
import { changesBetween, type Versions } from '../stores/versions.js';
import { Follower } from './follower.js';
import { byCodeUnits, sortedInSteps } from './merge-sort.js';
import { Snapshot } from './snapshot.js';

export interface IndexSettings {
  read(path: string): MaybePromise<Document | undefined>;
  isHidden(document: Document): boolean;
  /** Told of each entry that was added, changed, hidden or removed. */
  onReplace(old: Document | undefined, fresh: Document | undefined): void;
  warn(problem: unknown): void;
}

/** What an update found at a path. Undefined for an entry that is gone or broken. */
type Reading = Document | 'hidden' | undefined;

const READS_AT_ONCE = 8;

/** The entries of one repository, in memory. Only those whose version has changed are read again. */
export class EntryIndex {
  /** Every entry but the hidden drafts, as of the last update. */
  snapshot = Snapshot.EMPTY;
  readonly #follower = new Follower<Versions>(new Map(), (before, after) => this.#update(before, after));
  #hidden: ReadonlySet<string> = new Set();
  #paths = new Task(listed(new Map(), this.#hidden));

  constructor(private readonly settings: IndexSettings) {}

  update(versions: Versions): MaybePromise<void> {
    return this.#follower.update(versions);
  }

  /** For a store that reads synchronously. */
  updateNow(versions: Versions): void {
    this.#follower.updateNow(versions);
  }

  /** Every stored path but the hidden drafts, sorted. */
  paths(): MaybePromise<readonly string[]> {
    return this.#paths.result();
  }

  /** One entry as an update would take it in, without waiting for the others. */
  readAlone(path: string): Document | undefined {
    try {
      const document = this.settings.read(path);
      return !(document instanceof Promise) && document?.fields && !this.settings.isHidden(document)
        ? document
        : undefined;
    } catch (error) {
      if (isHeld(error)) throw error;
      // The update reports it.
      return undefined;
    }
  }

  *#update(before: Versions, versions: Versions): Steps {
    const readings = new Map<string, Reading>();
    let reading: Promise<void>[] = [];
    for (const path of (yield* changesBetween(before, versions)).toReversed()) {
      if (kindOf(path)) {
        readings.set(path, undefined);
        const pending = versions.has(path) ? this.#readInto(readings, path) : undefined;
        if (pending) reading.push(pending);
      }
      if (reading.length < READS_AT_ONCE) {
        // A pause would leave the reads that have begun with nothing to hear of their failure.
        if (reading.length === 0) yield;
        continue;
      }
      yield Promise.all(reading).then(() => undefined);
      reading = [];
    }
    if (reading.length > 0) yield Promise.all(reading).then(() => undefined);
    if (readings.size > 0) yield* this.#apply(readings);
    this.#paths = new Task(listed(versions, this.#hidden));
  }

  /** An unreadable file is skipped. An unreachable store fails the query, and the next query retries. */
  #readInto(readings: Map<string, Reading>, path: string): MaybePromise<void> {
    try {
      return andThen(this.settings.read(path), (document) => {
        readings.set(path, document && this.#admit(document));
      });
    } catch (error) {
      this.settings.warn(error);
    }
  }

  #admit(document: Document): Reading {
    try {
      return document.fields && !this.settings.isHidden(document) ? document : 'hidden';
    } catch (error) {
      this.settings.warn(error);
      return undefined;
    }
  }

  *#apply(readings: ReadonlyMap<string, Reading>): Steps {
    const changes = new Map<string, Document | undefined>();
    const hidden = new Set<string>();
    yield* forEachInSteps(this.#hidden, (path) => readings.has(path) || hidden.add(path));
    yield* forEachInSteps(readings, ([path, reading]) => {
      if (reading === 'hidden') hidden.add(path);
      const document = reading === 'hidden' ? undefined : reading;
      this.settings.onReplace(this.snapshot.at(path), document);
      changes.set(path, document);
    });
    this.snapshot = yield* this.snapshot.with(changes);
    this.#hidden = hidden;
  }
}

function* listed(versions: Versions, hidden: ReadonlySet<string>): Steps<string[]> {
  const paths: string[] = [];
  yield* forEachInSteps(versions.keys(), (path) => hidden.has(path) || paths.push(path));
  return yield* sortedInSteps(paths, byCodeUnits);
}

import { forEachInSteps, type Steps } from '../time-slices.js';
import { Follower } from '../queries/follower.js';
import { changesBetween, type Versions } from '../stores/versions.js';
import { isSource } from './attachments.js';
import { nameOf } from './url-paths.js';

/** The names of a repository's pictures and downloads, in whichever folder. */
export class FileNames {
  readonly #counts = new Map<string, number>();
  readonly #follower = new Follower<Versions>(new Map(), (before, after) => this.#update(before, after));

  has(name: string, versions: Versions): boolean {
    this.#follower.updateNow(versions);
    return this.#counts.has(name);
  }

  *#update(before: Versions, after: Versions): Steps {
    yield* forEachInSteps(yield* changesBetween(before, after), (path) => {
      if (isSource(path)) return;
      const name = nameOf(path);
      const count = (this.#counts.get(name) ?? 0) + Number(after.has(path)) - Number(before.has(path));
      if (count > 0) this.#counts.set(name, count);
      else this.#counts.delete(name);
    });
  }
}

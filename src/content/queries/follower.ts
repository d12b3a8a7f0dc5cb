import { andThen, type MaybePromise } from '../../views/maybe-promise.js';
import { Task, type Steps } from '../time-slices.js';

/** Keeps a table in step with a value that each change replaces. One update runs at a time, in slices. */
export class Follower<T> {
  #current: T;
  #updating: Task | undefined;

  constructor(
    empty: T,
    private readonly follow: (before: T, after: T) => Steps,
  ) {
    this.#current = empty;
  }

  update(value: T): MaybePromise<void> {
    if (this.#updating?.isOver === false) return andThen(this.#updating.result(), () => this.update(value));
    if (value !== this.#current) return this.#start(value).result();
  }

  /** As `Task.resultNow` does. */
  updateNow(value: T): void {
    if (this.#updating?.isOver === false) this.#updating.resultNow();
    if (value !== this.#current) this.#start(value).resultNow();
  }

  #start(value: T): Task {
    return (this.#updating = new Task(this.#moveTo(value)));
  }

  *#moveTo(value: T): Steps {
    yield* this.follow(this.#current, value);
    this.#current = value;
  }
}

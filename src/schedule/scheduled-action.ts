import type { Logger } from 'pino';
import { messageOf } from '../errors/site-error.js';
import { HOUR } from '../files/units.js';
import { logProblem } from '../logging/log.js';
import type { XmlElement } from '../xml/xml-element.js';
import type { RunStore } from './run-store.js';
import type { Timetable } from './timetable.js';

/** How late a run that was missed may still start. */
const GRACE_MILLISECONDS = HOUR;
/** A timer knows nothing of a clock that is set or a machine that sleeps, so none is longer than this. */
const POLL_MILLISECONDS = 1000;

export interface ScheduleSettings {
  store: RunStore;
  log: Logger;
  run(call: XmlElement): Promise<void>;
}

/** One action and all the times at which it is due. Every process keeps its time, and the first to claim a run has it. */
export class ScheduledAction {
  /** Nothing that was due up to this time is left to do. Undefined until the store has told of the last run. */
  #doneUntil: number | undefined;
  #nextDue = 0;
  #hasStoreFailed = false;
  #isStopped = false;
  #timer: NodeJS.Timeout | undefined;
  readonly #createdAt = Date.now();
  readonly #underWay = new Set<Promise<unknown>>();

  constructor(
    private readonly name: string,
    private readonly timetables: readonly Timetable[],
    private readonly settings: ScheduleSettings,
  ) {}

  start(): void {
    this.#track(this.#tick());
  }

  /** Starts no more runs, and waits for the one in progress. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    clearTimeout(this.#timer);
    while (this.#underWay.size > 0) await Promise.all(this.#underWay);
  }

  #track(work: Promise<void>): void {
    const tracked: Promise<unknown> = work
      .catch((error: unknown) => logProblem(this.settings.log, 'error', error))
      .finally(() => this.#underWay.delete(tracked));
    this.#underWay.add(tracked);
  }

  async #tick(): Promise<void> {
    try {
      await this.#startWhatIsDue(Date.now());
      this.#hasStoreFailed = false;
    } catch (error) {
      const message = `the scheduled action "${this.name}" has to wait: ${messageOf(error)}`;
      if (!this.#hasStoreFailed) this.settings.log.error({ code: 'schedule-unavailable' }, '%s', message);
      this.#hasStoreFailed = true;
    }
    if (this.#isStopped) return;
    const wait = this.#hasStoreFailed ? POLL_MILLISECONDS : Math.min(POLL_MILLISECONDS, this.#nextDue - Date.now());
    this.#timer = setTimeout(() => this.start(), Math.max(1, wait)).unref();
  }

  async #startWhatIsDue(now: number): Promise<void> {
    const doneUntil = (this.#doneUntil ??= await this.#lastRun());
    const wasClockSetBack = now < doneUntil;
    if (now < this.#nextDue && !wasClockSetBack) return;
    const since = Math.max(doneUntil, now - GRACE_MILLISECONDS);
    const due = this.timetables.filter((timetable) => timetable.lastUntil(now) > since);
    const time = Math.max(...due.map((timetable) => timetable.lastUntil(now)));
    if (due.length > 0 && (await this.settings.store.claim(this.name, time))) this.#track(this.#run(due));
    this.#doneUntil = now;
    this.#nextDue = Math.min(...this.timetables.map((timetable) => timetable.firstAfter(now)));
  }

  /** A schedule that is new, or has been changed since its last run, has missed nothing. */
  async #lastRun(): Promise<number> {
    const last = await this.settings.store.lastClaim(this.name);
    const isOfThisSchedule = last !== undefined && this.timetables.some((each) => each.lastUntil(last) === last);
    return isOfThisSchedule ? last : this.#createdAt;
  }

  async #run(due: readonly Timetable[]): Promise<void> {
    const { store, log } = this.settings;
    const fields = { action: this.name };
    const unlock = await store.lock(this.name);
    if (!unlock) {
      const message = 'the scheduled action "%s" was skipped, since it is still running';
      return log.warn({ ...fields, code: 'action-still-running' }, message, this.name);
    }
    for (const { call } of due) {
      const start = performance.now();
      await this.settings.run(call).then(
        () =>
          log.info(fields, 'the scheduled action "%s" took %d ms', this.name, Math.round(performance.now() - start)),
        (error: unknown) => logProblem(log.child(fields), 'error', error),
      );
    }
    await unlock();
  }
}

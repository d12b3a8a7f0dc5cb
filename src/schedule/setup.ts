import path from 'node:path';
import { SiteError } from '../errors/site-error.js';
import { RedisConnection } from '../sessions/redis-connection.js';
import { redisUrlOf } from '../sessions/setup.js';
import type { SiteEnvironment } from '../site/site-environment.js';
import { XmlElement } from '../xml/xml-element.js';
import { RedisRunStore } from './redis-run-store.js';
import type { RunStore } from './run-store.js';
import { ScheduledAction, type ScheduleSettings } from './scheduled-action.js';
import { SqliteRunStore } from './sqlite-run-store.js';
import { Timetable } from './timetable.js';

type Run = ScheduleSettings['run'];

/** Machines that share their sessions share their schedule too. */
function openRunStore({ config, dataRoot, secret, log, actionSeconds }: SiteEnvironment): RunStore {
  const url = redisUrlOf(config.element.getChild('session-store'));
  if (!url) return new SqliteRunStore(path.join(dataRoot, 'schedule'));
  // Without <secret>, each machine has a key of its own.
  const siteId = config.text('secret') ? secret.sign('schedule', 'site').slice(0, 8) : 'site';
  return new RedisRunStore(new RedisConnection(url, log), { siteId, blockingSeconds: actionSeconds, log });
}

/** A site's `<scheduled-action>` elements. */
export class Schedule {
  readonly #timetables: Timetable[];
  #store: RunStore | undefined;
  #started: ScheduledAction[] = [];

  /** Throws if a `cron` has a mistake. */
  constructor(private readonly environment: SiteEnvironment) {
    const calls = environment.config.element.getChildren('scheduled-action');
    this.#timetables = calls.map((call) => new Timetable(call, environment.timeZone));
  }

  start(run: Run): void {
    const settings = { store: this.#openStore(), log: this.environment.log, run };
    const names = new Set(this.#timetables.map(({ call }) => call.attribute('name') ?? ''));
    this.#started = [...names].map((name) => new ScheduledAction(name, this.#timetablesOf(name), settings));
    for (const action of this.#started) action.start();
  }

  /** Runs any action, with the settings of its first `<scheduled-action>` if it has one. */
  async runNow(name: string, run: Run): Promise<void> {
    const unlock = await this.#openStore().lock(name);
    if (!unlock) throw new SiteError('action-still-running', `the action "${name}" is running already`);
    await run(this.#timetablesOf(name)[0]?.call ?? new XmlElement('scheduled-action', { name })).finally(unlock);
  }

  /** Waits for the runs in progress. */
  async stop(): Promise<void> {
    await Promise.all(this.#started.map((action) => action.stop()));
    await this.#store?.close();
  }

  #timetablesOf(name: string): Timetable[] {
    return this.#timetables.filter(({ call }) => call.attribute('name') === name);
  }

  #openStore(): RunStore {
    return (this.#store ??= openRunStore(this.environment));
  }
}

import { Cron } from 'croner';
import { messageOf, SiteError } from '../errors/site-error.js';
import type { TimeZone } from '../java/formats/time-zones.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';

/** When one `<scheduled-action>` is due. Times are in milliseconds since 1970. */
export class Timetable {
  readonly #cron: Cron;

  /** Throws if the element's `cron` has a mistake. */
  constructor(
    readonly call: XmlElement,
    timezone: TimeZone,
  ) {
    const written = call.attribute('cron')?.trim() ?? '';
    try {
      // croner would take this for a single date.
      if (written.includes(':')) throw new Error('it has a colon');
      // As in Unix cron, `30 2,14 * * *` is neither skipped nor repeated when summer time starts or ends.
      this.#cron = new Cron(written, { timezone, mode: '5-or-6-parts', fixedTimeRule: 'no-wildcard' });
      if (!this.#cron.nextRun()) throw new Error('that day never comes');
    } catch (error) {
      const cause = messageOf(error).replace(/^Cron\w*: /, '');
      throw new SiteError('invalid-cron', `"${written}" is not a cron schedule: ${cause}`, {
        place: placeOf(call, 'cron'),
        hint: 'Give the minute, hour, day, month and weekday, as in "0 3 * * *" for every night at three.',
      });
    }
  }

  firstAfter(time: number): number {
    return this.#cron.nextRun(new Date(time))?.getTime() ?? Infinity;
  }

  /** The last time that it was due, up to and including `time`. */
  lastUntil(time: number): number {
    const nextSecond = new Date(Math.floor(time / 1000 + 1) * 1000);
    return this.#cron.previousRuns(1, nextSecond)[0]?.getTime() ?? -Infinity;
  }
}

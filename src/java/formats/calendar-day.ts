/** A date with no time. It stands at midnight UTC and is shown as the same day in every time zone. */
export class CalendarDay extends Date {
  /** Months count from 1. Undefined when there is no such day. */
  static of(year: number, month: number, day: number): CalendarDay | undefined {
    const date = new CalendarDay(0);
    date.setUTCFullYear(year, month - 1, day);
    const exists = date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
    return exists ? date : undefined;
  }

  override toString(): string {
    return this.toISOString().replace(/T.*/, '');
  }

  override toJSON(): string {
    return this.toString();
  }
}

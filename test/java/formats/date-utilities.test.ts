import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { CalendarDay } from '../../../src/java/formats/calendar-day.js';
import { DateUtilities } from '../../../src/java/formats/date-utilities.js';
import { firstDayOf, weekNumber, weekYear } from '../../../src/java/formats/weeks.js';

const now = (): Date => new Date(2024, 5, 1);
const dates = new DateUtilities('en-US', now);
const tuesday = new Date(2004, 9, 19, 14, 5, 9, 7);

afterEach(() => vi.unstubAllEnvs());

describe('format', () => {
  test.each([
    ["EEEE, MMMM d, yyyy 'at' h:mm a", 'Tuesday, October 19, 2004 at 2:05 PM'],
    ['dd.MM.yy EEE MMM', '19.10.04 Tue Oct'],
    ['G GGGG y yyyyy Y L w W D F u', 'AD AD 2004 02004 2004 10 43 4 293 3 2'],
    ['H k K hh:mm:ss S SSS', '14 14 2 02:05:09 7 007'],
    ["h 'o''clock' ''", "2 o'clock '"],
  ])('%s is written as in Java', (pattern, text) => {
    expect(dates.format(tuesday, pattern)).toBe(text);
  });

  test('midnight is 0, 24, 0 and 12 on the four clocks', () => {
    expect(dates.format(new Date(2004, 0, 5), 'H k K h a')).toBe('0 24 0 12 AM');
  });

  test.each([
    ['fr-FR', 'EEEE d MMMM', 'mardi 19 octobre'],
    ['de_DE', 'EEEE, d. MMMM', 'Dienstag, 19. Oktober'],
    ['ru', 'd MMMM', '19 октября'],
    ['ru', 'MMMM', 'октябрь'],
    ['ja', 'MMMMd日', '10月19日'],
  ])('names follow the locale %s in %s', (locale, pattern, text) => {
    expect(new DateUtilities(locale, now).format(tuesday, pattern)).toBe(text);
    expect(dates.format(tuesday, pattern, locale)).toBe(text);
  });

  test('weeks around New Year are counted by the rules of the locale', () => {
    expect(dates.format('2021-01-01', 'Y w')).toBe('2021 1');
    expect(dates.format('2021-01-01', 'Y w', 'de-DE')).toBe('2020 53');
  });

  test('a moment is shown in the time zone of the process', () => {
    vi.stubEnv('TZ', 'America/St_Johns');
    expect(dates.format(0, 'yyyy-MM-dd HH:mm Z X XX XXX')).toBe('1969-12-31 20:30 -0330 -03 -0330 -03:30');
    expect(dates.format('1970-01-01T00:00:00Z', 'HH:mm')).toBe('20:30');
    expect(dates.format('1970-01-01T01:00:00+01:00', 'd HH:mm z')).toBe('1 01:00 GMT+01:00');
  });

  test.each(['2024-03-01T14:05', '2024-03-01 14:05:00', '2024-3-1 14:05', '2024/03/01 2:05 pm'])(
    'a time with no zone is on the local clock, however it is written: %s',
    (text) => {
      vi.stubEnv('TZ', 'America/New_York');
      expect(dates.format(text, 'yyyy-MM-dd HH:mm Z')).toBe('2024-03-01 14:05 -0500');
    },
  );

  test('null gives null', () => {
    expect([dates.format(null, 'y'), dates.parse(undefined, 'y')]).toEqual([null, null]);
  });
});

describe('a calendar day', () => {
  test.each(['Pacific/Honolulu', 'Pacific/Kiritimati'])('is the same day in %s', (zone) => {
    vi.stubEnv('TZ', zone);
    for (const day of [CalendarDay.of(2024, 3, 1), '2024-03-01']) {
      expect(dates.format(day, 'EEE d MMM HH:mm X z')).toBe('Fri 1 Mar 00:00 Z UTC');
    }
  });

  test('prints without a time', () => {
    expect(String(CalendarDay.of(2024, 2, 29))).toBe('2024-02-29');
    expect(JSON.stringify(CalendarDay.of(4, 3, 1))).toBe('"0004-03-01"');
  });

  test('must exist', () => {
    expect(CalendarDay.of(2023, 2, 29)).toBeUndefined();
    expect(CalendarDay.of(2023, 13, 1)).toBeUndefined();
    expect(CalendarDay.of(2023, 1, 1.5)).toBeUndefined();
  });
});

describe('parse', () => {
  test.each([
    ['20041019', 'yyyyMMdd', new Date(2004, 9, 19)],
    ['OCTOBER 2004', 'MMM yyyy', new Date(2004, 9, 1)],
    ['12:05 am', 'h:mm a', new Date(1970, 0, 1, 0, 5)],
    ['2004-13-45', 'yyyy-MM-dd', new Date(2005, 1, 14)],
    ['2004-1-2 or so', 'yyyy-MM-dd', new Date(2004, 0, 2)],
    ['2021 1 3', 'YYYY w u', new Date(2020, 11, 30)],
    ['2004 10 3 Tue', 'yyyy MM F E', new Date(2004, 9, 19)],
    ['Tue, 19 Oct 2004 14:05 PDT', 'EEE, d MMM yyyy HH:mm z', new Date('2004-10-19T21:05Z')],
    ['14:05 +0530', 'HH:mm Z', new Date('1970-01-01T08:35Z')],
  ])('"%s" is read by %s as in Java', (text, pattern, date) => {
    expect(dates.parse(text, pattern)).toEqual(date);
  });

  test('a two-digit year lies within 80 years before and 20 after now', () => {
    expect(dates.parse('5/44', 'M/yy')?.getFullYear()).toBe(2044);
    expect(dates.parse('7/44', 'M/yy')?.getFullYear()).toBe(1944);
  });

  test('only a two-digit year reads the clock', () => {
    const clock = vi.fn(now);
    const watched = new DateUtilities('en', clock);
    watched.format(watched.parse('2004', 'yy'), 'yy z');
    expect(clock).not.toHaveBeenCalled();
  });

  test('what was formatted is read back', () => {
    const moments = fc.date({ min: new Date('1980-01-01'), max: new Date('2200-01-01'), noInvalidDate: true });
    const patterns = fc.constantFrom('yyyyMMddHHmmssSSSZ', 'G EEEE d MMMM y h:m:s.S a XXX', 'Y w u k m s S Z');
    const locales = fc.constantFrom('en-US', 'de-DE', 'fr', 'ru', 'ja');
    const readsBack = fc.property(moments, patterns, locales, (date, pattern, locale) => {
      expect(dates.parse(dates.format(date, pattern, locale), pattern, locale)).toEqual(date);
    });
    fc.assert(readsBack, { seed: 1, numRuns: 300 });
  });
});

test.each([
  ['an unknown letter', 'invalid-date-pattern', () => dates.format(0, 'h at')],
  ['an open quote', 'invalid-date-pattern', () => dates.format(0, "h 'at")],
  ['30 February', 'not-a-date', () => dates.format('2024-02-30T10:00', 'y')],
  ['text that does not fit', 'unparseable-date', () => dates.parse('soon', 'yyyy')],
  ['a year out of range', 'unparseable-date', () => dates.parse('99999999', 'yyyy')],
  ['a malformed locale', 'invalid-locale', () => dates.format(0, 'y', 'not one')],
  ['a missing pattern', 'not-text', () => dates.format(0, undefined)],
])('%s is refused as %s', (_, code, call) => {
  expect(call).toThrow(expect.objectContaining({ code }));
});

test('templates see format and parse alone', () => {
  expect(Reflect.ownKeys(dates)).toEqual([]);
  expect(Reflect.ownKeys(DateUtilities.prototype)).toEqual(['constructor', 'format', 'parse']);
});

test.each([
  ['en-AU', 1],
  ['zh-CN', 1],
  ['tr-TR', 1],
  ['pt-PT', 53],
  ['de', 53],
])('in %s, 1 January 2021 is in week %i', (locale, week) => {
  const day = firstDayOf(2021);
  expect(weekNumber(day, firstDayOf(weekYear(day, 2021, locale)), locale)).toBe(week);
});

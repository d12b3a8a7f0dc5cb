import { expect, test } from 'vitest';
import { CalendarDay } from '../../../src/java/formats/calendar-day.js';
import { formatMessage } from '../../../src/java/formats/message-format.js';

const args = [1234.5, new Date(2004, 9, 19, 14, 5), 'Rex', null];

test.each([
  ['{0} {2} {3} {4}', '1,234.5 Rex null {4}'],
  ['{1}', '10/19/04, 2:05 PM'],
  ['{0,number,integer} {0,number,percent} {0,number,currency} {0,number,#.00}', '1,234 123,450% $1,234.50 1234.50'],
  ['{1,date} / {1,date,full} / {1,time}', 'Oct 19, 2004 / Tuesday, October 19, 2004 / 2:05:00 PM'],
  ["{1,date,yyyy'x'}", '2004x'],
  ["'{0}' it''s '{''}' }", "{0} it's {'} }"],
])('%s is filled in as in Java', (pattern, text) => {
  expect(formatMessage(pattern, args, 'en-US')).toBe(text);
});

test('a choice takes the last limit reached, else the first', () => {
  const pattern = '{0,choice,0#no dogs|1#one dog|1<{0,number,integer} dogs}';
  const texts = [-1, 0, 1, 2000].map((count) => formatMessage(pattern, [count], 'en'));
  expect(texts).toEqual(['no dogs', 'no dogs', 'one dog', '2,000 dogs']);
});

test('a lone apostrophe stays unless a brace follows it', () => {
  expect(formatMessage("l'école {0} d''{0}", ['Arc'], 'fr')).toBe("l'école Arc d'Arc");
  expect(formatMessage("{0,choice,0#pas d'école|1#l''école '|'}", [0], 'fr')).toBe("pas d'école");
  expect(formatMessage("{0,choice,0#pas d'école|1#l''école '|'}", [1], 'fr')).toBe("l'école |");
});

test('braces in an argument are plain text', () => {
  expect(formatMessage('{0,choice,0#{1}}', [0, '{0}'], 'en')).toBe('{0}');
});

test('a calendar day is shown without a time', () => {
  expect(formatMessage('{0}; {0,date,long}', [CalendarDay.of(2024, 3, 1)], 'de')).toBe('01.03.24; 1. März 2024');
});

test.each(['{0', '{name}', '{0,colour}', '{0,choice,a}', '{0,choice,1#a|0#b}', '{0,choice,0#a'])(
  '%s is refused',
  (pattern) => {
    expect(() => formatMessage(pattern, [1], 'en')).toThrow(
      expect.objectContaining({ code: 'invalid-message-pattern' }),
    );
  },
);

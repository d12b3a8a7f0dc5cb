const ESCAPE = '\x10';
const UNSTORABLE = new RegExp(`[\0${ESCAPE}\\p{Surrogate}]`, 'gu');
const ESCAPED = new RegExp(`${ESCAPE}([0-9a-f]{4})`, 'g');

/** Text columns cannot store NUL or lone surrogates, so each is escaped as U+0010 and four hexadecimal digits. */
export const toStorable = (text: string): string =>
  text.replace(UNSTORABLE, (unit) => ESCAPE + unit.charCodeAt(0).toString(16).padStart(4, '0'));

export const fromStorable = (stored: string): string =>
  stored.replace(ESCAPED, (_escaped, digits: string) => String.fromCharCode(parseInt(digits, 16)));

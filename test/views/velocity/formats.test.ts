import { parseXml } from '@rgrove/parse-xml';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import ICAL from 'ical.js';
import { expect, test } from 'vitest';
import { outputKindOf } from '../../../src/views/escaping/escapers.js';
import { raw } from '../../../src/views/escaping/markup.js';
import { isXmlType } from '../../../src/views/escaping/xml.js';
import { render as renderInMemory } from './memory-host.js';

function render(type: string, text: string, values: Record<string, unknown>): string {
  return renderInMemory(text, values, { output: outputKindOf(type), host: { isXml: isXmlType(type) } }) as string;
}

function forPairs(units: string[], check: (a: string, b: string) => void): void {
  const text = fc.string({ unit: fc.constantFrom(...units), maxLength: 5 });
  fc.assert(fc.property(text, text, check), { seed: 1, numRuns: 200 });
}

test.each([
  ['text/csv', ','],
  ['text/csv', ';'],
  ['text/tab-separated-values', '\t'],
])('data stays in its cell of %s split at %j', (type, delimiter) => {
  const template = ['$a', '"$a"', 'x $a y', '"x ""$a"" y"', '$a$b', 'end'].join(delimiter);
  const inert = (text: string): string => (/^(\s*[=@]|[\t\r])/.test(text) ? `'${text}` : text);
  forPairs([...'a,;"\t\r\n =@é'], (a, b) => {
    expect(parse(render(type, template, { a, b }), { delimiter })).toEqual([
      [inert(a), inert(a), `x ${a} y`, `x "${a}" y`, inert(a + b), 'end'],
    ]);
  });
});

test('calendar values and parameters come back as they were', () => {
  const template = 'BEGIN:VEVENT\r\nSUMMARY:$a\r\n $b\r\nATTENDEE;CN=x$a;X-B="$b":mailto:a@b\r\nEND:VEVENT\r\n';
  forPairs([...'an,;:"^\n &é'], (a, b) => {
    expect(ICAL.parse(render('text/calendar', template, { a, b }))[1]).toEqual([
      ['summary', {}, 'text', a + b],
      ['attendee', { cn: `x${a}`, 'x-b': b }, 'cal-address', 'mailto:a@b'],
    ]);
  });
});

test.each(['<a><![CDATA[$a$b]]></a>', '#set($c = "<![CDATA[$a$b]]>")<a>$c</a>'])('%s holds any content', (template) => {
  forPairs([']', ']]', '>', ']]>', '<![CDATA[', '<!--', '\v', '\ud800', '&#1;', 'a'], (a, b) => {
    const xml = render('application/rss+xml', template, { a: raw(a), b: raw(b) });
    expect(parseXml(xml).root?.text).toBe((a + b).replaceAll('\v', '\ufffd').replaceAll('\ud800', '\ufffd'));
  });
});

test.each([
  ['text/csv', '$a,-5', '-1.5', '-1.5,-5'],
  ['text/csv', '=A1*$a,-$a', '2+2', "=A1*2+2,'-2+2"],
  ['text/vcard', 'N:$a;x\nURL:$a', 'a\\,\r\n', 'N:a\\\\\\,\\n;x\r\nURL:a\\,%0D%0A'],
  ['text/csv', '$esc.csv($a),"$esc.csv($a)"', '=a,"', `"'=a,""","'=a,"""`],
  ['text/html', `$esc.raw($esc.html($a).replaceAll('\\r?\\n', "<br>"))`, '<\r\nb', '&lt;<br>b'],
  ['text/markdown', '$a', 'a & <b>', 'a & <b>'],
  ['image/svg+xml', '<a>$a</a>', raw('&#11;&#65;]]>'), '<a>\ufffd&#65;]]&gt;</a>'],
  ['application/json', '$a', '1.50', '1.50'],
  ['application/json', '$a', '0', '0'],
  ['application/json', '$a', '1e-999', '"1e-999"'],
  ['application/json', '$a', '9007199254740993', '"9007199254740993"'],
])('%s: %j with %j', (type, template, a, expected) => {
  expect(render(type, template, { a })).toBe(expected);
});

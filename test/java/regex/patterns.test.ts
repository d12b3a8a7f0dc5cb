import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { javaPattern } from '../../../src/java/regex/pattern.js';
import { pageWith, siteWith } from '../../support/site.js';
import { answer } from './questions.js';

const RECORDED = JSON.parse(readFileSync(new URL('../../fixtures/jdk17-patterns.json', import.meta.url), 'utf8'));

test('patterns give the answers recorded from JDK 17, or say that they cannot be translated', () => {
  const ours = RECORDED.map(([pattern, text, by]) => [pattern, text, by, answer([pattern, text, by])]);
  const isTranslated = (_row, index) => ours[index][3] !== 'untranslatable';
  expect(ours.filter(isTranslated)).toEqual(RECORDED.filter(isTranslated));
  expect(ours.filter(isTranslated).length / ours.length).toBeGreaterThan(0.97);
  expect(ours.slice(0, 17)).toEqual(RECORDED.slice(0, 17));
});

test.each(
  String.raw`\G. \X \b{g} \N{SPACE} (?c)a (?<=a++)b (a*)?\1 (a\1) (a)(?i)\1 (?:|a)* (?:(a)|b)+ [a&&]`.split(' '),
)('%s is refused rather than matched in another way', (pattern) => {
  expect(() => javaPattern(pattern).replace('ab', '$1', Infinity)).toThrow('cannot be translated');
});

test('a brace or dollar sign that Java refuses stands for itself', () => {
  expect(javaPattern('{price}').replace('a {price}', '5 $', Infinity)).toBe('a 5 $');
});

test('a character outside the basic plane is never cut in two', () => {
  expect(javaPattern('\\B').split('😀😀', 0)).toEqual(['😀', '😀']);
});

test('a template is told where its pattern cannot be translated', async () => {
  const site = await siteWith(pageWith("#set($s = 'a')\n$s.split('\\X')"));
  expect((await site.get('/index.html')).status).toBe(500);
  expect(site.logText).toMatch(/basic\.html:2:.*\\X cannot be translated/);
});

test('each validator of a form keeps its own Java pattern', async () => {
  const field = (name, pattern) =>
    `<element name="${name}"><validator type="expression" pattern="${pattern}"/></element>`;
  const site = await siteWith({
    'pages/a.xml': '<page><form name="a" redirect="/a"/></page>',
    'forms/a.xml': `<form>${field('a', '\\p{IsGreek}++')}${field('b', '\\d\\skg')}${field('c', '\\d\\hkg')}</form>`,
    'templates/basic.html': '',
  });
  const reply = await site.post('/a.html', { a: 'λα', b: '1\xa0kg', c: '1\xa0kg' }, { accept: 'application/json' });
  expect(Object.keys(JSON.parse(reply.body).errors)).toEqual(['b']);
});

import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runCommand, runNode, serveCommand } from '../support/command.js';
import { folderWith, project, writeFiles } from '../support/folder.js';
import { configWith } from '../support/site.js';

const SITE = {
  ...configWith(`<repository name="content"/><repository name="bookings" type="sql"/>
    <service name="prices" module="Prices"/><service name="slow" module="Slow"/>
    <route path="/api/:key" action="Api"/><route path="/b/:slug" page="/note.html"/>`),
  'pages/boats/[id].xml': '<page><form name="book" action="Book"/><service name="cart" module="Cart"/></page>',
  'pages/note.xml': '<page><form name="note" action="Note.ts"/></page>',
  'forms/book.xml': `<form><element name="email" type="email"/><element name="seats" type="integer"/>
    <element name="day" type="date" optional="true"/><element name="address.city"/><element name="news" type="boolean"/>
    <element name="photos" type="file" multiple="true"/>
    <element name="size"><option>S</option><option value='"L"'>L</option></element></form>`,
  'forms/note.xml': '<form><element name="email" optional="true"/><element name="first-name"/></form>',
  'services/Prices.ts': `throw new Error('not to be run');\nexport default { withTax: (net: number) => net * 1.2 };`,
  'actions/shared.d.ts': 'interface Shared { id: string }',
  'services/Cart.ts': 'export default class { items: string[] = []; }',
  'services/Slow.js': 'export default async () => ({ ready: true });',
};

const action = (type: string, body: string) => `import type { Action, Upload } from 'pagewright';
export default (async ({ form, forms, params, site, context }) => { ${body} }) satisfies ${type};`;

const RIGHT = {
  'actions/Book.ts': action(
    `Action<'Book'>`,
    `const all: { email: string; seats: number; day: Date | null; address: { city: string }; news: boolean;
       photos: Upload[]; size: 'S' | '"L"' } = form.values;
     await site.getRepository('bookings').put(params.id, all);
     context.get('cart').items.push(context.get('prices').withTax(1).toFixed(), context.get('messages').get('a') ?? '');
     return { ready: (await context.get('slow')).ready, other: context.get('anything') };`,
  ),
  'actions/Note.ts': action(`Action<'Note'>`, `return form.values['first-name'].trim() + params.slug.trim();`),
  'actions/Api.ts': action(`Action<'Api'>`, `return (await forms.process('book')).values.seats + params.key.length;`),
  'actions/Any.ts': action('Action', `return form.values.seats + form.values.address.city.length + params.key.length;`),
};

const WRONG = [
  ['Action', 'form.values.emial'],
  ['Action', 'form.values.seats.trim()'],
  ['Action', 'params.di'],
  ['Action', `site.getRepository('bokings')`],
  ['Action', `context.get('prices').withTx(1)`],
  ['Action', `context.get('prcies').withTax(1)`],
  ['Action', `context.get('slow').ready`],
  ['Action', `forms.process('bok')`],
  [`Action<'Book'>`, 'params.key'],
  [`Action<'Book'>`, 'form.values.day.getTime()'],
  [`Action<'Book'>`, `form.values.size === 'M'`],
  [`Action<'Note'>`, 'form.values.seats'],
  [`Action<'Bok'>`, '1'],
];

test('tsc refuses each misspelling, and right code needs no cast', async () => {
  const wrong = WRONG.map(([type, code], index) => [`actions/Wrong${index}.ts`, action(type, `return ${code};`)]);
  const cwd = folderWith({ ...SITE, ...RIGHT, ...Object.fromEntries(wrong) });
  await runCommand(['init'], { cwd });
  expect(await runCommand(['types'], { cwd })).toMatchObject({ code: 0, stdout: 'wrote pagewright-env.d.ts\n' });
  const { stdout } = await runNode([path.join(project, 'node_modules/typescript/bin/tsc')], { cwd });
  const refused = new Set(stdout.match(/^[^\s(]+/gm));
  expect([...refused].sort(), stdout).toEqual(wrong.map(([name]) => name).sort());
}, 120_000);

test('a form with a mistake is reported, and the rest is written', async () => {
  const cwd = folderWith({ ...SITE, 'forms/note.xml': '<form><element name="a" type="colour"/></form>' });
  expect(await runCommand(['types'], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('note.xml:1'),
  });
  expect(readFileSync(path.join(cwd, 'pagewright-env.d.ts'), 'utf8')).toContain('seats: number');
});

test('serve keeps the file current once it exists', async () => {
  const cwd = folderWith({ 'forms/a.xml': '<form/>' });
  const file = path.join(cwd, 'pagewright-env.d.ts');
  await serveCommand(['--port', '0'], { cwd });
  expect(existsSync(file)).toBe(false);
  const shows = (text: string) => expect.poll(() => readFileSync(file, 'utf8'), { timeout: 20_000 }).toContain(text);
  await runCommand(['types'], { cwd });
  writeFiles(cwd, { 'forms/a.xml': '<form><element name="town"/></form>' });
  await shows('town: string');
  writeFiles(cwd, { 'pages/shop/[sku].xml': '<page/>' });
  await shows('"sku"');
  writeFiles(cwd, configWith('<repository name="notes"/>'));
  await shows('"notes"');
});

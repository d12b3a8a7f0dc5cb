import { expect, test } from 'vitest';
import { pageWith, siteWith } from '../support/site.js';

const siteRunning = (source, files = {}) =>
  siteWith({
    ...pageWith('$result'),
    'pages/index.xml': '<page><page-action name="Act"/></page>',
    'actions/Act.ts': source,
    ...files,
  });
const resultOf = async (source, files) => (await siteRunning(source, files)).text('/');

test.each(['./lib/dog', './lib/dog.js', './lib/dog.ts', '../kennel/dog.mjs', './lib/dog.json', './lib'])(
  'a module imports %s',
  async (specifier) => {
    const files = {
      'actions/lib/dog.ts': `enum Dog { Rex }\nexport default Dog[0] as string;`,
      'actions/lib/index.ts': `export { default } from './dog';`,
      'actions/lib/dog.json': '"Rex"',
      'kennel/dog.mjs': `export default 'Rex';`,
    };
    expect(await resultOf(`import dog from '${specifier}'; export default () => ({ result: dog });`, files)).toBe(
      'Rex',
    );
  },
);

test("a module imports Node's modules, and packages of either format", async () => {
  const source = `import path from 'node:path';
    import { EOL } from 'os';
    import modern from 'modern';
    import classic, { bark } from 'classic';
    export default () => ({ result: [path.basename('/a/b'), typeof EOL, modern, classic.bark, bark].join() });`;
  const packages = {
    'node_modules/modern/package.json': '{ "type": "module", "exports": { "import": "./a.js" } }',
    'node_modules/modern/a.js': `export default 'modern';`,
    'node_modules/classic/index.js': `exports.bark = 'woof';`,
  };
  expect(await resultOf(source, packages)).toBe('b,string,modern,woof,woof');
});

test('a module imports pagewright, wherever the site is', async () => {
  const source = `import { createSite, type Action } from 'pagewright';
    export default (() => ({ result: typeof createSite })) satisfies Action;`;
  expect(await resultOf(source)).toBe('function');
});

test('top-level await, import() and import.meta work', async () => {
  const source = `import { readFileSync } from 'node:fs';
    import { first } from './first';
    const { default: second } = await import('./second');
    const third = readFileSync(new URL('./third.txt', import.meta.url), 'utf8');
    export default async () => ({ result: [first, second, third, (await import('node:path')).basename('/4')].join() });`;
  const files = {
    'actions/first.ts': 'export const first = await new Promise((done) => setTimeout(done, 5, 1));',
    'actions/second.ts': 'export default 2;',
    'actions/third.txt': '3',
  };
  expect(await resultOf(source, files)).toBe('1,2,3,4');
});

test.each([
  `['.', 'lib', name].join('/')`,
  '`./lib/${name}.ts`',
  '`./lib/${name}.js`',
  `'./lib/' + name`,
  `'./' + 'LIB/DOG'.toLowerCase()`,
  `'../actions/lib/' + name`,
  `new URL('lib/dog.ts', import.meta.url)`,
])('import(%s) gives the same module as a plain import', async (specifier) => {
  const source = `import { dog } from './lib/dog';
    const name = 'DOG'.toLowerCase();
    export default async () => ({ result: (await import(${specifier})).dog === dog && dog.name });`;
  expect(await resultOf(source, { 'actions/lib/dog.ts': `export const dog: object = { name: 'Rex' };` })).toBe('Rex');
});

test('import() of a name that is missing can be caught', async () => {
  const source = `export default ({ page }) =>
    import('../site/' + page.pageName).catch(() => import('../site/' + page.pageType)).catch((error) => ({ result: error.code }));`;
  expect(await resultOf(source)).toBe('module-not-found');
});

test('modules share one instance of a common import, even when first loaded at once', async () => {
  const counting = `import { count, next } from './counter'; export default () => { next(); return { result: count }; };`;
  const site = await siteRunning(counting, {
    'pages/other.xml': '<page><page-action name="Other"/></page>',
    'actions/Other.ts': counting,
    'actions/counter.ts': 'await null; export let count = 0; export const next = () => count++;',
  });
  const counts = await Promise.all(['/', '/other', '/', '/other'].map((path) => site.text(path)));
  expect(counts.sort()).toEqual(['1', '2', '3', '4']);
});

test('modules may import each other in a cycle', async () => {
  const files = {
    'actions/even.ts': `import { odd } from './odd'; export const even = (n) => n === 0 || odd(n - 1);`,
    'actions/odd.ts': `import { even } from './even'; export const odd = (n) => n !== 0 && even(n - 1);`,
  };
  expect(await resultOf(`import { even } from './even'; export default () => ({ result: even(4) });`, files)).toBe(
    'true',
  );
});

test('a stack trace points at TypeScript lines', async () => {
  const site = await siteRunning(
    `import { open } from './door';\n\ntype Unused = 1;\nexport default () => {\n  open();\n};`,
    {
      'actions/door.ts': `interface Door {\n  open: boolean;\n}\n\nexport function open(): Door {\n  throw new Error('locked');\n}`,
    },
  );
  await site.get('/');
  expect(site.logText).toContain('actions/door.ts:6:9 locked (action-failed)');
  expect(site.logText).toMatch(/at .*actions\/door\.ts:6:9[^]*at .*actions\/Act\.ts:5:3/);
});

test.each([
  ['\n\nconst é = "ü" +;', /actions\/Act\.ts:3:16 .*module-not-compiled/],
  [
    `\nimport dog from './nothing'; export default () => dog;`,
    /actions\/Act\.ts:2:17 the import ".\/nothing" was not found(?![^]*npm install)/,
  ],
  [
    `import '@club/kennel/dogs'; export default () => {};`,
    /Act\.ts:1:8 the import [^]*run "npm install @club\/kennel"/,
  ],
])('%j is a located error', async (source, message) => {
  const site = await siteRunning(source);
  expect((await site.get('/')).status).toBe(500);
  expect(site.logText).toMatch(message);
});

import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runCommand, runNode } from '../support/command.js';
import { folderWith, project, type Files } from '../support/folder.js';
import { configWith, pageWith, serveFolder, siteWith } from '../support/site.js';

const running = (source: string, files: Files = {}): Files => ({
  ...pageWith('$result'),
  'pages/index.xml': '<page><page-action name="Act"/></page>',
  'actions/Act.ts': source,
  ...files,
});
const LIBRARIES = {
  'node_modules/modern/package.json': '{ "type": "module", "main": "a.js" }',
  'node_modules/modern/a.js': 'export const other = 1;',
  'node_modules/old/index.js': 'class Api { own = 1; inherited() { return 2; } }\nmodule.exports = new Api();',
  'actions/dog.ts': 'export interface Dog {}\nexport const rex = 3;',
  'actions/barrel.ts': `import { Dog as Hound } from './dog';\nexport { Hound };\nexport { Dog, rex, nope } from './dog';`,
};

test.each(['modern', 'old', 'node:path', 'pagewright', './dog', './barrel', './Act'])(
  'a name that %s lacks is a located error',
  async (from) => {
    const site = await siteWith(
      running(`\nimport { nope } from '${from}';\nexport default () => ({ nope });`, LIBRARIES),
    );
    expect((await site.get('/')).status).toBe(500);
    expect(site.logText).toContain(`actions/Act.ts:2:10 "${from}" has no export named "nope"`);
  },
);

test('types, and CommonJS exports that only running shows, can be imported', async () => {
  const source = `import { Action } from 'pagewright'; import { Dog, Hound, rex } from './barrel';
    import { own, inherited } from 'old'; import { where } from './where.cjs'; import plain from './plain.js';
    const dog: Dog | Hound = rex;
    export default (() => ({ result: [own, inherited(), dog, where, plain].join() })) as Action;`;
  const files = {
    'actions/where.cjs': `sloppy = 1; delete globalThis.sloppy; exports.where = require('path').basename(__dirname);`,
    'actions/plain.js': `module.exports = require('path').basename(__filename);`,
  };
  const site = await siteWith(running(source, { ...LIBRARIES, ...files }));
  expect(await site.text('/')).toBe('1,2,3,actions,plain.js');
});

test('a linked TypeScript package reloads', async () => {
  const folder = folderWith(
    running(`import { x } from 'shared'; export default () => ({ result: x });`, {
      ...LIBRARIES,
      'shared/package.json': '{ "exports": "./index.ts" }',
      'shared/index.ts': 'export const x: number = 1;',
    }),
  );
  symlinkSync('../shared', path.join(folder, 'node_modules/shared'));
  const site = await serveFolder(folder);
  expect(await site.text('/')).toBe('1');
  site.writeNow({ 'shared/index.ts': 'export const x: number = 2;' });
  expect(await site.text('/')).toBe('2');
});

const FIELDS = `import { sep } from 'node:path'; import { rex } from './dog';
  class Dog { breed?: string }
  export default () => ({ result: sep && rex && Object.keys(new Dog()).length });`;

test('tsconfig.json takes effect when it appears, and when a file that it extends changes', async () => {
  const site = await siteWith(running(FIELDS, LIBRARIES));
  expect(await site.text('/')).toBe('1');
  site.writeNow({
    'tsconfig.json': '\uFEFF// Ours\r\n{ "extends": ["@absent/base", "./base"], }',
    'base.json': '{ "compilerOptions": { "target": "ES2020" } }',
  });
  expect(await site.text('/')).toBe('0');
  site.writeNow({ 'base.json': '{ "compilerOptions": { "useDefineForClassFields": true } }' });
  expect(await site.text('/')).toBe('1');
});

test.each(['{ "compilerOptions": { "target": "ES2020" } }', '{ broken'])(
  'a tsconfig.json above the site, %s, changes nothing',
  async (tsconfig) => {
    const files = Object.entries(running(FIELDS, LIBRARIES)).map(([name, text]) => [`site/${name}`, text]);
    const folder = folderWith({ ...Object.fromEntries(files), 'tsconfig.json': tsconfig });
    expect(await (await serveFolder(path.join(folder, 'site'))).text('/')).toBe('1');
  },
);

test('paths and jsx', async () => {
  const site = await siteWith(
    running(`import tag from '@lib/tag'; export default () => ({ result: tag });`, {
      'tsconfig.json':
        '{ "compilerOptions": { "jsx": "react", "jsxFactory": "h", "paths": { "@lib/*": ["./lib/*"] } } }',
      'lib/tag.tsx': 'const h = (name: string) => name; export default <b />;',
    }),
  );
  expect(await site.text('/')).toBe('b');
});

test.each([
  ['{\n"a": 1 "b": 2 }', 'tsconfig.json:2:8 the JSON is not valid: comma expected'],
  ['{\n"extends": "./gone" }', 'tsconfig.json:2:12 "./gone", which this file extends, was not found'],
  ['{\n"extends": "./tsconfig" }', 'tsconfig.json:2:1 this file extends itself'],
])('the tsconfig.json %j is a located error', async (tsconfig, message) => {
  const site = await siteWith(running(FIELDS, { ...LIBRARIES, 'tsconfig.json': tsconfig }));
  expect((await site.get('/')).status).toBe(500);
  expect(site.logText).toContain(message);
});

test("decorator metadata comes from the site's TypeScript, and errors keep their lines", async () => {
  const source = `import { Dog } from './dog'; const Reflect = { metadata: (_key, types) => (target) => void (target.types = types[0].name) };
    class Kennel { constructor(@((): void => {}) size: number, dog: Dog) {} }
    export default ({ request }) => {
      if (request.getParameter('fail')) throw new Error('no');
      return { result: Kennel.types };
    };`;
  const files = running(source, {
    ...LIBRARIES,
    'tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true } }',
  });
  const folder = folderWith(files);
  symlinkSync(path.join(project, 'node_modules/typescript'), path.join(folder, 'node_modules/typescript'));
  const site = await serveFolder(folder);
  expect(await site.text('/')).toBe('Number');
  await site.get('/?fail=1');
  expect(site.logText).toContain('actions/Act.ts:4:');
});

test.each([false, true])(
  'a decorated class keeps its name (metadata: %s)',
  async (emitDecoratorMetadata) => {
    const source = `const entity = (made) => void (made.table = made.name);
    @entity export class Dog { static make = () => new Dog(); }
    @entity export class Cat {}
    export default () => ({ result: [Dog.table, Cat.table].join() });`;
    const compilerOptions = { experimentalDecorators: true, emitDecoratorMetadata };
    const folder = folderWith(running(source, { ...LIBRARIES, 'tsconfig.json': JSON.stringify({ compilerOptions }) }));
    symlinkSync(path.join(project, 'node_modules/typescript'), path.join(folder, 'node_modules/typescript'));
    expect(await (await serveFolder(folder)).text('/')).toBe('Dog,Cat');
  },
  30_000,
);

test('a linked TypeScript package can be middleware, and reloads', async () => {
  const answering = (word: string): string => `export default (): unknown => (koa) => { koa.body = '${word}'; };`;
  const folder = folderWith({
    ...LIBRARIES,
    ...pageWith(''),
    ...configWith('<middleware module="shared"/>'),
    'packages/shared/package.json': '{ "exports": "./index.ts" }',
    'packages/shared/index.ts': answering('one'),
  });
  symlinkSync('../packages/shared', path.join(folder, 'node_modules/shared'));
  const site = await serveFolder(folder);
  expect(await site.text('/')).toBe('one');
  site.writeNow({ 'packages/shared/index.ts': answering('two') });
  await expect.poll(() => site.text('/'), { timeout: 10_000 }).toBe('two');
});

test('packages are found, and import.meta.resolve answers, as in Node', async () => {
  const names = ['sync', 'addons', 'bundler', 'own'];
  const conditions = ['module-sync', 'node-addons', 'module', 'club'];
  const source = `${names.map((name) => `import ${name} from '${name}';`).join('')}
    const { resolve } = import.meta;
    const missing = () => { try { resolve('absent'); } catch (error) { return error.code; } };
    const urls = [...${JSON.stringify(names)}, './absent.txt', '../', 'fs'].map((it) => resolve(it));
    console.log(JSON.stringify([${names.join()}, urls, missing(), import.meta === import.meta]));
    export default () => {};`;
  const packages = names.flatMap((name, index) => [
    [
      `node_modules/${name}/package.json`,
      JSON.stringify({ exports: { [conditions[index]]: './a.mjs', default: './b.mjs' } }),
    ],
    ...['a', 'b'].map((it) => [`node_modules/${name}/${it}.mjs`, `export default '${it}';`]),
  ]);
  const cwd = folderWith(running(source, { ...Object.fromEntries(packages), 'actions/plain.mjs': source }));
  const setUp = { cwd, env: { NODE_OPTIONS: '--conditions=club' } };
  const { stdout } = await runNode(['actions/plain.mjs'], setUp);
  expect(stdout).toContain('["a","a","b","a",');
  expect((await runCommand(['render', '/'], setUp)).stdout).toContain(stdout);
});

test('a Node that cannot require an ES module is refused at the start', async () => {
  const { code, stderr } = await runCommand(['check'], { env: { NODE_OPTIONS: '--no-experimental-require-module' } });
  expect([code, stderr]).toEqual([1, expect.stringContaining('Pagewright needs Node ^20.19 || >=22.12')]);
});

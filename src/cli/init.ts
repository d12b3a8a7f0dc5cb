import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { packagePath } from '../files/package-path.js';
import { messageOf, SiteError } from '../errors/site-error.js';
import { TYPES_FILE } from '../types/types-file.js';
import { types } from './types.js';

const PACKAGE = packagePath('.');

/** The folders under starters/ that make up each starter. */
const STARTERS = new Map([
  ['basic', ['basic']],
  ['blog', ['shared', 'blog']],
  ['docs', ['shared', 'docs']],
]);

/** Points at the running package, so that types resolve even if the site has not installed it. */
function tsconfigFor(folder: string): string {
  const declarations = path.relative(folder, path.join(PACKAGE, 'dist/index.d.ts')).replaceAll(path.sep, '/');
  const compilerOptions = {
    target: 'es2023',
    module: 'preserve',
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    allowJs: true,
    allowImportingTsExtensions: true,
    // Browser code may import a style sheet.
    noUncheckedSideEffectImports: false,
    paths: { pagewright: [/^\.\.\/|:/.test(declarations) ? declarations : `./${declarations}`] },
  };
  return `${JSON.stringify({ compilerOptions, exclude: ['node_modules', 'static', 'data', 'dist'] }, null, 2)}\n`;
}

/** A clone is named by its path. An installed package is found from the site already, and no registry is assumed. */
function packageJson(folder: string): string {
  const isClone = !PACKAGE.split(path.sep).includes('node_modules');
  const own = JSON.parse(readFileSync(path.join(PACKAGE, 'package.json'), 'utf8')) as {
    devDependencies: { typescript: string };
  };
  const site = {
    private: true,
    type: 'module',
    scripts: {
      start: 'pagewright serve',
      check: 'pagewright check && pagewright types && tsc',
      build: 'pagewright build',
    },
    dependencies: isClone ? { pagewright: `file:${path.relative(folder, PACKAGE).replaceAll(path.sep, '/')}` } : {},
    devDependencies: { typescript: own.devDependencies.typescript },
  };
  return `${JSON.stringify(site, null, 2)}\n`;
}

function hasOwnContent(folder: string): boolean {
  const content = path.join(folder, 'content');
  return (
    existsSync(content) && statSync(content).isDirectory() && readdirSync(content).some((name) => !name.startsWith('.'))
  );
}

function filesOfPart(part: string): [string, Buffer][] {
  const root = path.join(PACKAGE, 'starters', part);
  return readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((name) => path.extname(name))
    .map((name) => [name.replaceAll(path.sep, '/'), readFileSync(path.join(root, name))]);
}

export function starterFiles(folder: string, starter: string): Map<string, string | Buffer> {
  const parts = STARTERS.get(starter);
  if (!parts) {
    const known = [...STARTERS.keys()].join(', ');
    throw new SiteError('unknown-starter', `there is no starter "${starter}"; the starters are ${known}`);
  }
  const files = parts.flatMap(filesOfPart).sort(([a], [b]) => (a < b ? -1 : 1));
  // Sample posts do not belong among somebody's own.
  const keepsContent = starter !== 'basic' && hasOwnContent(folder);
  return new Map<string, string | Buffer>([
    ...files.filter(([name]) => !(keepsContent && name.startsWith('content/'))),
    ['package.json', packageJson(folder)],
    ['tsconfig.json', tsconfigFor(folder)],
    ['.gitignore', 'data/\ndist/\nnode_modules/\n'],
  ]);
}

/** False if there is a file of that name already. */
function create(file: string, content: string | Buffer): boolean {
  try {
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, content, { flag: 'wx' });
    return true;
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code === 'EEXIST' && syscall === 'open') return false;
    throw new SiteError('cannot-write', `${file} cannot be written: ${messageOf(error)}`);
  }
}

export const serveHint = (folder: string): string =>
  `Now run: npx pagewright serve${folder === '.' ? '' : ` ${/^[\w./-]+$/.test(folder) ? folder : JSON.stringify(folder)}`}`;

export async function init(folder: string, { starter = 'basic' }: { starter?: string } = {}): Promise<void> {
  const files = starterFiles(path.resolve(folder), starter);
  // A new config.xml would take precedence over the existing JPublish configuration.
  if (['jpublish.xml', 'WEB-INF/jpublish.xml'].some((name) => existsSync(path.join(folder, name)))) {
    throw new SiteError('site-exists', `${folder} holds a JPublish site already; run "pagewright check" on it instead`);
  }
  // A configuration that was there already may be one that cannot be read yet.
  const isNew = !existsSync(path.join(folder, 'config.xml'));
  for (const [name, content] of files)
    console.log(`${create(path.join(folder, name), content) ? 'wrote' : 'kept '} ${name}`);
  if (isNew && !existsSync(path.join(folder, TYPES_FILE))) await types(folder);
  console.log(`\n${serveHint(folder)}`);
}

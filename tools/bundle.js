// Joins src/ into dist/bundle/, which the command and the package run. Node takes far longer to load hundreds of
// modules than the same code in a few dozen. What src/ loads with `import()` stays in a file of its own.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'rolldown';

const [src, dist] = ['src', 'dist'].map((name) => path.join(import.meta.dirname, '..', name));

const THREAD = /new URL\('([^']+)\.js', import\.meta\.url\)/g;

/** A module that is named as `new URL('./thread.js', import.meta.url)` is a program of its own. */
function withThreads(code, source, bundler) {
  return code.replace(THREAD, (written, name) => {
    const id = path.resolve(path.dirname(source), `${name}.ts`);
    if (!existsSync(id)) return written;
    const reference = bundler.emitFile({ type: 'chunk', id, fileName: `${path.basename(name)}.js` });
    return `new URL(import.meta.ROLLUP_FILE_URL_${reference})`;
  });
}

/** Gives a module the place that it has unbundled, so that its relative paths lead to the same files. */
function withOwnPlace(code, source) {
  const own = path.posix.join('..', ...path.relative(src, source).split(path.sep)).replace(/\.ts$/, '.js');
  return code
    .replaceAll('import.meta.url', `new URL('${own}', import.meta.url).href`)
    .replaceAll('import.meta.dirname', `(import.meta.dirname + '/${path.posix.dirname(own)}')`);
}

function transform(code, source) {
  if (code.includes('import.meta.')) return withOwnPlace(withThreads(code, source, this), source);
}

/** Packages that most commands load. To `import` CommonJS, Node scans its text for names first, which `require` saves. */
const REQUIRED = ['@rgrove/parse-xml', 'commander', 'cookie', 'koa', 'mime-types', 'pino', 'velocityjs'];
const REQUIRE = '\0require:';

const packagesStayOutside = {
  name: 'packages-stay-outside',
  resolveId(id, importer) {
    if (id.startsWith('.') || path.isAbsolute(id)) return;
    return REQUIRED.includes(id) && !importer.startsWith(REQUIRE) ? REQUIRE + id : { id, external: true };
  },
  load: (id) => (id.startsWith(REQUIRE) ? `module.exports = require('${id.slice(REQUIRE.length)}');` : undefined),
};

/** A group takes in all that its modules import. */
const groups = [
  // Shared by the next two, so that neither loads the other.
  { name: 'errors', test: /[\\/](stack-trace|paths|package-path|node-version)\.ts$/, priority: 2 },
  // What runs without a site, so that `init` and the primary process stay small.
  { name: 'command', test: /[\\/](log-levels|wrong-folder|primary)\.ts$/, priority: 1 },
  { name: 'site', test: /[\\/](with-site|without-network)\.ts$/ },
];

await build({
  input: { index: path.join(src, 'index.ts'), main: path.join(src, 'cli/main.ts') },
  platform: 'node',
  plugins: [packagesStayOutside, { name: 'import-meta', transform }],
  output: {
    dir: path.join(dist, 'bundle'),
    cleanDir: true,
    minifyInternalExports: false,
    comments: false,
    codeSplitting: { groups },
  },
});

// The command keeps the path that scripts and service units start it by.
mkdirSync(path.join(dist, 'cli'), { recursive: true });
writeFileSync(path.join(dist, 'cli/main.js'), "#!/usr/bin/env node\nimport '../bundle/main.js';\n");

/** The licences of the packages in a browser's script ask to be shipped with it. */
function licencesOf({ moduleIds }) {
  const folders = moduleIds.flatMap((id) => /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(id) ?? []);
  const texts = new Set(folders.map((folder) => readFileSync(path.join(folder, 'LICENSE'), 'utf8')));
  return `/*!\n${[...texts].join('\n')}*/`;
}

await build({
  input: path.join(src, 'editor/browser/main.ts'),
  platform: 'browser',
  output: { file: path.join(dist, 'browser/editor/static/edit/editor.js'), minify: true, postBanner: licencesOf },
});

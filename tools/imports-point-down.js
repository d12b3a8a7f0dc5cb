// An ESLint rule: a file imports only from its own layer and those below it, and never in a cycle.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

const source = path.resolve(import.meta.dirname, '../src');

/** From the top down. A file is in the layer whose name is the longest start of its path. */
const layers = [
  ['cli'],
  ['language-server'],
  ['server'],
  ['index'],
  ['check', 'types', 'import'],
  ['site', 'server/reload', 'publish', 'access', 'mail', 'editor'],
  ['config'],
  ['http'],
  ['pipeline', 'access/protect'],
  ['content/page', 'content/pictures', 'forms/page'],
  ['routing'],
  ['views'],
  ['check/shapes'],
  ['actions'],
  ['mail/mail', 'editor/editor'],
  ['services', 'accounts'],
  ['exchange/exchange'],
  ['java/servlet'],
  ['exchange'],
  ['pages'],
  ['forms'],
  ['content'],
  ['access/audience', 'access/dry-run'],
  ['schedule'],
  ['sessions'],
  ['locales'],
  ['check/findings'],
  ['database'],
  ['modules', 'assets'],
  ['java'],
  ['xml'],
  ['views/escaping'],
  ['logging'],
  ['files'],
  ['urls'],
  ['errors'],
  ['lazy', 'views/maybe-promise'],
  // A built-in site imports only its own files and `pagewright`, as any site does.
  ['accounts/site', 'editor/site', 'editor/browser'],
];

/** The folders of the component view, in the same sense. */
const componentLayers = ['interaction', 'framework', 'load', 'run', 'lookup', 'syntax'];

const nameOf = (file) => path.relative(source, file).replaceAll(path.sep, '/').replace(/\.ts$/, '');
const resolve = (from, specifier) => path.resolve(path.dirname(from), specifier.replace(/\.js$/, '.ts'));

/** A subject's `setup` makes its parts from the configuration, so it belongs with the rest of a site's wiring. */
const isSetup = (name) => /[/-]setup(\/|$)/.test(name);

function layerOf(name) {
  if (isSetup(name)) return 'site';
  const matching = layers.flat().filter((layer) => `${name}/`.startsWith(`${layer}/`));
  if (matching.length === 0) throw new Error(`src/${name}.ts is in no layer of ${import.meta.filename}`);
  return matching.sort((a, b) => b.length - a.length)[0];
}

const rankOf = (name) => layers.findIndex((names) => names.includes(layerOf(name)));
const viewOf = (name) => /^views\/(components|velocity|xml|renderer)\//.exec(name)?.[1];
const componentRankOf = (name) => componentLayers.indexOf(name.split('/')[2]);
const imports = new Map();

/** Imports of types count too: a cycle of them hides the design just as well. */
function importsOf(file) {
  if (!imports.has(file)) {
    const { statements } = ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest);
    const specifiers = statements.map((node) => node.moduleSpecifier?.text).filter((text) => text?.startsWith('.'));
    imports.set(
      file,
      specifiers.map((text) => resolve(file, text)),
    );
  }
  return imports.get(file);
}

function reaches(from, goal, seen = new Set()) {
  if (from === goal) return true;
  if (seen.has(from)) return false;
  seen.add(from);
  return importsOf(from).some((next) => reaches(next, goal, seen));
}

function problemWith(file, target) {
  const [from, to] = [nameOf(file), nameOf(target)];
  if (rankOf(to) < rankOf(from)) return `${layerOf(from)} must not import ${layerOf(to)}, which is above it`;
  if (viewOf(to) && viewOf(to) !== viewOf(from) && !isSetup(from) && !isSetup(to) && from !== 'index')
    return `only a setup may import the ${viewOf(to)} view; others use the View interface`;
  if (viewOf(from) === 'components' && viewOf(to) === 'components' && componentRankOf(to) < componentRankOf(from))
    return `${from} must not import ${to}, which is above it`;
  if (importsOf(file).includes(target) && reaches(target, file)) return 'this import closes a cycle';
}

export const importsPointDown = {
  create(context) {
    const check = (node) => {
      if (!node.source?.value?.startsWith('.')) return;
      const message = problemWith(context.filename, resolve(context.filename, node.source.value));
      if (message) context.report({ node, message });
    };
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ImportExpression: check };
  },
};

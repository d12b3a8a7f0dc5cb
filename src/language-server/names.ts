// The things that a site's files name, such as actions and templates, and where each is defined.
import { routeAt, type CheckContext } from '../check/check-context.js';
import { storedPathsFor } from '../content/entries/kinds.js';
import type { Place } from '../errors/source.js';
import { filesIn, sourceIfReadable, type FileRoot } from '../files/file-root.js';
import { SHARED_FILE } from '../forms/form-library.js';
import { parseProperties } from '../java/properties.js';
import { findModule, moduleNamesIn } from '../modules/find-module.js';
import { allServicesOf } from '../services/setup.js';
import { withoutSuffix } from '../urls/paths.js';
import { isTemplateConfig } from '../views/template-folder.js';
import { readableXmlIn } from '../xml/read-xml.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import { FIELD_METHODS } from '../check/variables/site-names.js';

export interface Names {
  all(): string[];
  /** Takes every spelling that the server does. */
  find(written: string): Place[];
}

const startOf = (file: { name: string } | undefined): Place[] =>
  file ? [{ source: { name: file.name, text: '' }, offset: 0 }] : [];

const listed = (entries: [name: string, places: Place[]][]): Names => ({
  all: () => entries.map(([name]) => name),
  find: (written) => entries.flatMap(([name, places]) => (name === written ? places : [])),
});

const joined = (...parts: Names[]): Names => ({
  all: () => parts.flatMap((names) => names.all()),
  find: (written) => parts.flatMap((names) => names.find(written)),
});

const declared = (elements: XmlElement[]): Names =>
  listed(elements.map((element) => [element.attribute('name') ?? '', [placeOf(element, 'name') ?? []].flat()]));

const files = (root: FileRoot): Names => ({
  all: () => root.allPaths(),
  find: (written) => storedPathsFor(written).flatMap((path) => startOf(root.find(path))),
});

const modules = (root: FileRoot): Names => ({
  all: () => moduleNamesIn(root),
  find: (written) => startOf(findModule(root, written)),
});

/** Files that are named with or without their suffix. */
function stems(root: FileRoot, isWanted: (path: string) => unknown = () => true): Names {
  const paths = root.allPaths().filter(isWanted);
  return {
    all: () => paths.map(withoutSuffix),
    find: (written) =>
      paths
        .filter((path) => [path, withoutSuffix(path)].includes(written.replace(/^\//, '')))
        .flatMap((path) => startOf(root.find(path))),
  };
}

const templateRootOf = ({ container }: CheckContext): FileRoot => container.templateView.templates.root;

function contentRootsOf({ container: { repositories } }: CheckContext, repository?: string): FileRoot[] {
  const named = repositories.get(repository ?? '');
  return (named ? [named] : [...repositories.values()]).flatMap((one) => one.files?.root ?? []);
}

const MACRO = /(?<=#\{?macro\}?\s{0,9}\(\s{0,99})[\w-]+/g;

const FINDERS = {
  action: ({ container, environment }) =>
    joined(modules(container.actions.settings.root), declared(environment.config.element.getChildren('define-action'))),
  actionModule: ({ container }) => modules(container.actions.settings.root),
  module: ({ environment }) => modules(environment.serviceRoot),
  service: ({ environment }) => declared(allServicesOf(environment)),
  repository: ({ environment, container }) => ({
    ...declared(environment.config.element.getChildren('repository')),
    all: () => [...container.repositories.keys()],
  }),
  form: ({ container }) => stems(container.forms.library.root, (path) => path.endsWith('.xml') && path !== SHARED_FILE),
  field: ({ container }) =>
    declared(readableXmlIn(container.forms.library.root.own).flatMap(([, form]) => form.getChildren('element'))),
  template(site) {
    const root = templateRootOf(site);
    const configs = filesIn(root, /\.xml$/).flatMap(([path, file]) => (isTemplateConfig(file) ? path : []));
    return stems(root, (path) => !configs.includes(path));
  },
  templateFile: (site) => files(templateRootOf(site)),
  macro: (site) =>
    listed(
      filesIn(templateRootOf(site), /./)
        .flatMap(([, file]) => sourceIfReadable(file))
        .flatMap((source) =>
          [...source.text.matchAll(MACRO)].map((at): [string, Place[]] => [at[0], [{ source, offset: at.index }]]),
        ),
    ),
  rules: ({ environment }) => stems(environment.sourceRoot('rules-root', 'rules')),
  stylesheet: ({ environment }) => stems(environment.sourceRoot('stylesheet-root', 'stylesheets')),
  content: (site, repository) => joined(...contentRootsOf(site, repository).map(files)),
  folder: (site, repository) =>
    listed(
      contentRootsOf(site, repository)
        .flatMap((root) => [...root.walk()])
        .flatMap(({ path, kind }) => (kind === 'folder' ? [[path, []]] : [])),
    ),
  asset: ({ environment: { staticFolder } }) => ({
    all: () => [...staticFolder.root.allPaths().map((path) => `/${path}`), ...staticFolder.assets.entryPaths()],
    find: (written) => startOf(staticFolder.find(written)),
  }),
  page: (site) => ({
    all: () => site.container.routes.settings.pages.allStems(),
    find: (written) =>
      written.startsWith('/') ? startOf(routeAt(site, written.replace(/[?#].*/, '')).match?.file) : [],
  }),
  message: ({ environment, findings }) =>
    listed(
      filesIn(environment.messageRoot.own, /\.properties$/)
        .flatMap(([, file]) => [...(findings.attempt(file.name, () => parseProperties(file.source())) ?? [])])
        .map(([key, { place }]) => [key, [place]]),
    ),
} satisfies Record<string, (site: CheckContext, repository?: string) => Names>;

export type NameKind = keyof typeof FINDERS;

/** A name in a file, between two offsets. */
export interface WrittenName {
  kind: NameKind;
  start: number;
  end: number;
  /** What may be the name of the repository that it is looked for in. */
  repository?: string;
}

export const namesFor = (site: CheckContext, { kind, repository }: WrittenName): Names =>
  FINDERS[kind](site, repository);

/** By what is called with it, in a template or a module. The first that fits counts. */
const ARGUMENTS: [callee: RegExp, kind: NameKind][] = [
  [/#\{?(parse|include)\}?$/, 'templateFile'],
  [new RegExp(String.raw`(#field|\bform\.(${FIELD_METHODS.join('|')}))$`), 'field'],
  [/\bforms\.(get|process)$/, 'form'],
  [/\.getRepository$/, 'repository'],
  [/\.asset$/, 'asset'],
  [/(\bmessages(['"]\))?\.get|\.getMessage)$/, 'message'],
  [/\b(context|vc)\.get$/, 'service'],
  [/\.setTemplateName$/, 'template'],
  [/\.(get|entry|exists|update)$/, 'content'],
];

/** The name that is a call's first argument, if the offset is in one. The string need not be closed yet. */
export function argumentAt(text: string, offset: number): WrittenName | undefined {
  const before = text.slice(Math.max(0, offset - 300), offset);
  const opened = /\s*\(\s*(["'])([^"'$\n]*)$/.exec(before);
  if (!opened) return undefined;
  const callee = before.slice(0, opened.index);
  const [, kind] = ARGUMENTS.find(([pattern]) => pattern.test(callee)) ?? [];
  const [, repository] = /([\w-]+)(?:["']\))?\.\w+$/.exec(callee) ?? [];
  const rest = /^[^"'\n)]*/.exec(text.slice(offset))?.[0] ?? '';
  return kind && { kind, repository, start: offset - (opened[2] ?? '').length, end: offset + rest.length };
}

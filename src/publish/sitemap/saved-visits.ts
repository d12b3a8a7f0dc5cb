import { isWithin } from '../../urls/paths.js';
import type { Document } from '../../content/entries/document.js';
import { isPage } from '../../content/entries/kinds.js';
import type { ContentRepository } from '../../content/repository.js';
import type { SiteContainer } from '../../site/site-container.js';
import type { SiteEnvironment } from '../../site/site-environment.js';
import type { Visit } from '../crawl/crawl-client.js';
import { contentRootsOf } from '../../content/repositories.js';

/** The entries that strangers' lists show, by the name of their source. */
type Entries = Map<string, { document: Document; isFile: boolean }>;

/** A page's text decides neither which lists there are nor how long they get. */
const listedPartOf = ({ kind, stored, bodyStart }: Document): string =>
  isPage(kind) ? stored.source.text.slice(0, bodyStart) : stored.source.text;

/** A watcher may report one write twice, and the file is then read twice. */
const isSameVersion = ({ stored: a }: Document, { stored: b }: Document): boolean =>
  a === b || (Number(a.lastModified) === Number(b.lastModified) && a.source.text === b.source.text);

async function entriesOf(repositories: Iterable<ContentRepository>): Promise<Entries> {
  const entries: Entries = new Map();
  for (const repository of repositories) {
    const reader = { locale: repository.settings.locales.default };
    // One that cannot list is reported with the start paths.
    const listed = new Set(await repository.list('', false, reader).catch(() => []));
    for (const document of await repository.documents().catch(() => [])) {
      const { name } = document.stored.source;
      if (listed.has(document.path)) entries.set(name, { document, isFile: Boolean(repository.files) });
    }
  }
  return entries;
}

/**
 * What the last survey found at each path, less what has been edited since.
 *
 * An entry's page is kept until the entry changes, or a file that the page read. Menus and links to its neighbours may
 * be out of date by then, but they lead only to pages that are found anyway. Any other page may be a list, and is kept
 * until an entry comes, goes or has other front matter. What site code does is unknown, so a change to it drops all.
 */
export class SavedVisits {
  #visits = new Map<string, Visit>();
  #entries: Entries = new Map();
  readonly #changedTemplates = new Set<string>();
  #hasStaticChange = false;
  #hasUnknownChange = false;

  constructor(
    environment: SiteEnvironment,
    private readonly container: SiteContainer,
  ) {
    const { files, pageRoot, staticFolder, dataRoot } = environment;
    const templates = environment.sourceRoot('template-root', 'templates').path;
    // A root that is the site's whole folder holds its code too.
    const holds = (root: string, path: string): boolean => isWithin(root, path) && !isWithin(root, pageRoot.path);
    const contentRoots = contentRootsOf(container.repositories).map(({ path }) => path);
    const note = (path: string): void => {
      if (holds(templates, path)) this.#changedTemplates.add(files.nameOf(path));
      else if (holds(staticFolder.root.path, path)) this.#hasStaticChange = true;
      else if (![...contentRoots, dataRoot].some((root) => holds(root, path))) this.#hasUnknownChange = true;
    };
    environment.onClose(files.onChange((paths) => paths.forEach(note)));
  }

  /** Hands over the visits that still hold. Call `save` with those of the survey that they are used for. */
  async take(): Promise<Map<string, Visit>> {
    const visits = this.#visits;
    const changed = new Set(this.#changedTemplates);
    let haveListsChanged = this.#hasStaticChange;
    const read = new Set(changed.size > 0 ? [...visits.values()].flatMap(({ sources }) => sources?.files ?? []) : []);
    // A template that no page has read may be new, and take another's place.
    if (this.#hasUnknownChange || [...changed].some((name) => !read.has(name))) visits.clear();
    this.#visits = new Map();
    this.#changedTemplates.clear();
    this.#hasStaticChange = this.#hasUnknownChange = false;

    const before = this.#entries;
    const now = (this.#entries = await entriesOf(this.container.repositories.values()));
    const changedFolders = new Set<string>();
    for (const [name, { document, isFile }] of new Map([...before, ...now])) {
      const [old, fresh] = [before.get(name)?.document, now.get(name)?.document];
      if (old && fresh && isSameVersion(old, fresh)) continue;
      changed.add(name);
      if (isFile && old && fresh && listedPartOf(old) === listedPartOf(fresh)) continue;
      haveListsChanged = true;
      const folders = document.path.split('/');
      while (folders.pop() !== undefined) changedFolders.add(['', ...folders].join('/'));
    }

    const isStale = ({ sources }: Visit): boolean => {
      if (!sources || sources.files.some((name) => changed.has(name))) return true;
      const { document, folder } = sources;
      const name = document?.stored.source.name;
      if (name !== undefined && (changed.has(name) || !now.has(name))) return true;
      return folder === undefined ? haveListsChanged : changedFolders.has(folder);
    };
    return new Map([...visits].filter(([, visit]) => !isStale(visit)));
  }

  save(visits: Map<string, Visit>): void {
    this.#visits = visits;
  }
}

import { availableParallelism } from 'node:os';
import { MEGABYTE } from '../../files/units.js';
import { Document } from '../../content/entries/document.js';
import { kindOf } from '../../content/entries/kinds.js';
import type { ContentRepository } from '../../content/repository.js';
import type { SiteInstance } from '../../site/site-instance.js';
import { isMadeOfFiles, templatesShareState } from './independent-pages.js';
import { MarkdownThread } from './markdown-thread.js';
import type { VisitorThread } from './visitor-thread.js';

export interface ThreadHost {
  startVisitorThread(): VisitorThread;
  /** Called when the site is large enough for visitor threads, however many cores there are. */
  onLargeSite(): void;
  onThreadFailure: (error: unknown) => void;
}

/** A visitor thread starts the site and reads its content again, which fewer files do not repay. */
const FILES_PER_VISITOR = 1000;
/** Less is rendered by the time that a thread has warmed up. */
const MIN_MARKDOWN_BYTES = 6 * MEGABYTE;
/** With this much Markdown a page, rendering it is enough work for one thread, which then need not start the site. */
const LONG_ENTRY_BYTES = 1000;
/** The Markdown thread starts on these while the next are read. */
const FILES_READ_TOGETHER = 64;

interface ContentFile {
  repository: ContentRepository;
  path: string;
}

const contentFilesOf = ({ container }: SiteInstance): ContentFile[] =>
  [...container.repositories.values()].flatMap((repository) =>
    (repository.files?.root.allPaths() ?? []).filter(kindOf).map((path) => ({ repository, path })),
  );

const isTrustedMarkdown = ({ repository, path }: ContentFile): boolean =>
  repository.settings.isTrusted && kindOf(path) === 'markdown';

/** Looks at no more files than it must, since the other cores are idle meanwhile. */
function holdAtLeast(files: ContentFile[], bytes: number): boolean {
  let sum = 0;
  return files.some(({ repository, path }) => (sum += repository.files?.root.find(path)?.size ?? 0) >= bytes);
}

/** Undefined for a broken entry, which fails on its own page. */
function unlessBroken<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Undefined for a draft, and for an entry that is a template, whose Markdown is not known before it runs. */
function bodyOf({ repository, path }: ContentFile): string | undefined {
  const found = repository.lookUpFile(path, { locale: repository.settings.locales.default });
  return found instanceof Document && !found.template ? found.body : undefined;
}

/** Finds all the files, then reads all, then parses all, so that each step's code stays in the processor's cache. */
function bodiesOf(files: ContentFile[]): string[] {
  for (const { repository, path } of files) repository.files?.root.find(path);
  for (const { repository, path } of files) unlessBroken(() => repository.files?.read(path));
  return files.map((file) => unlessBroken(() => bodyOf(file))).filter((body) => body !== undefined);
}

/** Chooses and starts the threads that help a build: several that visit pages, or one that renders Markdown. */
export class Threads {
  #visitors: VisitorThread[] = [];
  #markdown: MarkdownThread | undefined;
  /** Empty unless a thread for them is possible and worth starting. */
  #markdownFiles: ContentFile[] = [];

  constructor(
    private readonly site: SiteInstance,
    private readonly host: ThreadHost,
  ) {}

  start(): void {
    const { site, host } = this;
    const files = contentFilesOf(site);
    const wanted = isMadeOfFiles(site) ? Math.floor(files.length / FILES_PER_VISITOR) : 0;
    if (wanted > 0) host.onLargeSite();
    const spareCores = availableParallelism() - 1;
    if (spareCores === 0) return;

    // A site's plug-ins are code, which may keep state from one text to the next.
    const markdownFiles = site.environment.markdown.plugins ? [] : files.filter(isTrustedMarkdown);
    if (holdAtLeast(markdownFiles, MIN_MARKDOWN_BYTES)) this.#markdownFiles = markdownFiles;
    const count = Math.min(wanted, spareCores);
    const isMostlyMarkdown = (): boolean => holdAtLeast(this.#markdownFiles, files.length * LONG_ENTRY_BYTES);
    if (count === 0 || (count === 1 && isMostlyMarkdown())) this.#startMarkdown();
    else this.#visitors = Array.from({ length: count }, () => host.startVisitorThread());
  }

  /**
   * Each has its own copy of the site, so only a site whose pages cannot affect one another may use them. They are
   * started before that is known, so that they load while the content is read.
   */
  async usableVisitors(): Promise<VisitorThread[]> {
    if (this.#visitors.length === 0 || !(await templatesShareState(this.site))) return this.#visitors;
    this.#startMarkdown();
    return [];
  }

  async stop(): Promise<void> {
    await Promise.all([this.#markdown?.stop(), ...this.#visitors.map((thread) => thread.stop())]);
  }

  #startMarkdown(): void {
    const files = this.#markdownFiles;
    if (files.length === 0) return;
    this.#markdown = new MarkdownThread(this.site.environment.markdown, files.length, this.host.onThreadFailure);
    for (let start = 0; start < files.length; start += FILES_READ_TOGETHER)
      this.#markdown.render(bodiesOf(files.slice(start, start + FILES_READ_TOGETHER)));
  }
}

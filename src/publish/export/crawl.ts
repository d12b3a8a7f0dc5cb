import { SiteError } from '../../errors/site-error.js';
import { failureOf } from './finding.js';
import type { OutputFolder } from './output-folder.js';
import type { SiteLink } from './site-links.js';
import type { VisitPool } from './visit-pool.js';
import type { Visit, VisitedFile, Visitor } from './visitor.js';

export interface CrawlTarget {
  /** True for a path that is tried without a link to it, so it may not exist. */
  isGuess: boolean;
  /** The links to it, each with the path that has it. */
  referrers: { from: string; link: SiteLink }[];
  visit?: Omit<Visit, 'file' | 'siblings'>;
  file?: Pick<VisitedFile, 'path' | 'ids' | 'source' | 'malformation'>;
}

const MAX_PATHS = 500_000;

/** The queue of a build: has each path visited once, writes the answers and follows their links. */
export class Crawl {
  readonly targets = new Map<string, CrawlTarget>();
  readonly #queue: string[] = [];

  constructor(
    private readonly visitor: Visitor,
    private readonly defaultPage: string,
    private readonly output: OutputFolder,
  ) {}

  /** The key of a path in `targets`. */
  wholePath(path: string): string {
    return path.endsWith('/') ? path + this.defaultPage : path;
  }

  add(path: string, isGuess = false): CrawlTarget {
    const whole = this.wholePath(path);
    let target = this.targets.get(whole);
    if (!target) {
      if (this.#queue.push(whole) > MAX_PATHS) {
        throw new SiteError('too-many-pages', `the site has more than ${MAX_PATHS} paths, such as ${whole}`, {
          hint: 'Look for a dynamic page that links to ever new ones.',
        });
      }
      this.targets.set(whole, (target = { isGuess, referrers: [] }));
    }
    return target;
  }

  async run(pool: VisitPool, onProgress: (done: number, total: number) => void): Promise<void> {
    let done = 0;
    for await (const [path, visit] of pool.visitAll(this.#queue)) {
      this.#keep(path, visit);
      onProgress(++done, this.#queue.length);
    }
  }

  async addMissingPage(): Promise<void> {
    const { file, needsServer } = await this.visitor.visitMissing();
    if (!file) return;
    const target: CrawlTarget = { isGuess: false, referrers: [], visit: { status: 200, needsServer } };
    this.targets.set(file.path, target);
    this.#write(target, file);
  }

  #keep(path: string, { file, siblings, ...visit }: Visit): void {
    const target = this.add(path);
    target.visit = visit;
    if (visit.isFolder) this.add(`${path}/`, true);
    if (visit.isFixedRedirect && visit.location) {
      const { links } = this.visitor;
      const link = links.resolve(visit.location, links.baseOf(path));
      if (link) this.add(link.path).referrers.push({ from: path, link });
    }
    for (const sibling of siblings) this.add(sibling.path, sibling.isGuess);
    if (file) this.#write(target, file);
  }

  #write(target: CrawlTarget, { content, links, assets, ...file }: VisitedFile): void {
    try {
      this.output.write(file.path, content);
    } catch (error) {
      if (!(error instanceof SiteError)) throw error;
      target.visit = { status: 500, failure: failureOf(error) };
      return;
    }
    target.file = file;
    for (const link of links) this.add(link.path).referrers.push({ from: file.path, link });
    for (const asset of assets) this.add(asset);
  }
}

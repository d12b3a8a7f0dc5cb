import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import type { Context as KoaContext } from 'koa';
import { LRUCache } from 'lru-cache';
import { packagePath } from '../files/package-path.js';
import { isLeftover } from '../files/folder.js';
import type { SiteFiles } from '../files/site-files.js';
import type { SiteError } from '../errors/site-error.js';
import { detailedErrorPage } from '../pipeline/built-in-error-page.js';
import type { Answer } from '../exchange/answer.js';
import { withCharset } from '../exchange/media-types.js';
import type { Exchange } from '../exchange/exchange.js';
import { isAuthorsBrowser } from './local-client.js';
import { mistakePanel } from './mistake-panel.js';

const SCRIPT = packagePath('src/http/reload-client.js');

/** Matches editors' backups, and the hidden or numbered temporary files that they create while saving. */
const isEditorTempFile = (name: string): boolean => isLeftover(name) || /^[.#]|^\d+$|\.tmp/.test(name);

/** Tells the author's browser that the site's files have changed since its page was made. */
export class LiveReload {
  /** Differs after a restart or a new configuration. */
  readonly #site = randomUUID().slice(0, 8);
  #changes = 0;
  /** The number of the last change to a file other than a stylesheet. */
  #lastPageChange = 0;
  #configFailure: SiteError | undefined;
  /** By page, for when it comes from the output cache and its templates do not run. */
  readonly #mistakes = new LRUCache<string, readonly SiteError[]>({ max: 1000 });

  constructor(
    files: SiteFiles,
    /** Matches files that the running site writes, which must not trigger a reload. */
    isOwnOutput: (diskPath: string) => boolean,
    private readonly scriptPath: string,
  ) {
    files.onChange((paths) => {
      const edited = paths.filter((path) => !isOwnOutput(path) && !isEditorTempFile(basename(path)));
      if (edited.length > 0) this.#changes++;
      if (edited.some((path) => !path.endsWith('.css'))) this.#lastPageChange = this.#changes;
    });
  }

  get version(): string {
    return `${this.#site}.${this.#changes}`;
  }

  /** Records that the edited configuration failed to start, so the previous one is still serving. */
  noteConfigFailure(failure: SiteError): void {
    this.#configFailure = failure;
    this.#lastPageChange = ++this.#changes;
  }

  /** Shows a failed reload to the author, who would otherwise not notice it. Other clients get the old site. */
  configFailureFor(exchange: Exchange): Answer | undefined {
    const failure = this.#configFailure;
    if (!failure || !isAuthorsBrowser(exchange.koa)) return undefined;
    return { status: 500, type: 'text/html; charset=utf-8', body: detailedErrorPage(failure, exchange), failure };
  }

  /** Injects the reload script, and the page's mistakes. `version` is the site's version when the request began. */
  addTo(answer: Answer, exchange: Exchange, version: string): Answer {
    const { koa } = exchange;
    const mistakes = this.#mistakesOf(exchange);
    if (!answer.type?.startsWith('text/html') || /utf-(16|32)/.test(answer.type) || !isAuthorsBrowser(koa))
      return answer;
    const bytes = answer.file?.bytes() ?? Buffer.from(answer.body ?? '');
    const end = bytes.toString('latin1').toLowerCase().lastIndexOf('</body>');
    const at = end < 0 ? bytes.length : end;
    const query = `version=${version}${koa.method === 'POST' ? '&amp;posted' : ''}`;
    const script = Buffer.from(
      `${mistakePanel(mistakes)}<script type="module" src="${this.scriptPath}?${query}"></script>`,
    );
    const body = Buffer.concat([bytes.subarray(0, at), script, bytes.subarray(at)]);
    // A static file's content type has no charset at this point, and the HTML may declare its own.
    const type = answer.file && isUtf8(bytes) ? withCharset(answer.type, 'utf-8') : answer.type;
    return { status: answer.status, type, body };
  }

  #mistakesOf({ route, isFromCache, dependencies: { mistakes } }: Exchange): readonly SiteError[] {
    const key = `${route.pageKey} ${route.pageNumber}`;
    if (isFromCache) return this.#mistakes.get(key) ?? [];
    this.#mistakes.set(key, mistakes);
    return mistakes ?? [];
  }

  async sendScript(koa: KoaContext): Promise<void> {
    koa.type = 'js';
    koa.body = await readFile(SCRIPT);
  }

  sendChanges(koa: KoaContext): void {
    const [site, seen] = String(koa.query.since).split('.');
    koa.set('Cache-Control', 'no-store');
    koa.body = { version: this.version, onlyStyles: site === this.#site && Number(seen) >= this.#lastPageChange };
  }
}

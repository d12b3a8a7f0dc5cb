import { AsyncResource } from 'node:async_hooks';
import { unescape } from 'node:querystring';
import type { Logger } from 'pino';
import { SiteError } from '../../../errors/site-error.js';
import { placeAt } from '../../../errors/source.js';
import type { Exchange } from '../../../exchange/exchange.js';
import type { FileRoot } from '../../../files/file-root.js';
import type { RenderDependencies } from '../../../files/render-dependencies.js';
import type { SiteFile } from '../../../files/site-file.js';
import { FILE_NAME_HINT } from '../page-types.js';
import type { CompiledStore } from './compiled-store.js';
import { StylesheetModules, type StylesheetFiles } from './stylesheet-files.js';
import type { XsltFailure, Outcome, XsltThreads } from './xslt-threads.js';

/** Saxon's compiler is itself a stylesheet: an error's line number is the compiler's, and the site's is in the message. */
const PLACE_IN_WORDS = / (?:on|at) line (\d+) (?:in|of) ([^\s{]*[^\s{:])/;

/** What Saxon reported, placed in one of the stylesheet's `modules`. */
function errorOf(
  code: 'xslt-invalid' | 'xslt-failed',
  failure: XsltFailure,
  modules: ReadonlyMap<string, SiteFile | undefined>,
  files: StylesheetFiles,
): SiteError {
  const inWords = code === 'xslt-invalid' ? PLACE_IN_WORDS.exec(`${failure.detail} ${failure.message}`) : undefined;
  const [, line, module] = code === 'xslt-invalid' ? (inWords ?? []) : ['', failure.line, failure.module];
  const [main] = modules.keys();
  const written = String(module);
  const named = [...modules].map(([uri, file]) => ({ uri: unescape(uri), file }));
  const exact = URL.canParse(written, main) ? unescape(new URL(written, main).href) : undefined;
  const file = (
    named.find(({ uri }) => uri === exact) ?? named.find(({ uri }) => uri.endsWith(`/${unescape(written)}`))
  )?.file;
  const cause = files.withoutDiskPaths(failure.message.replace(inWords?.[0] ?? '', '')).replaceAll('Q{}', '');
  const xsltCode = failure.code.replace(/^Q\{.*\}/, '');
  return new SiteError(code, xsltCode ? `${xsltCode}: ${cause}` : cause, {
    place: file && placeAt(file.source(), Number(line) || 1),
  });
}

/** DocBook XSL takes two minutes on a slow core, and several times that on a busy one. */
const COMPILE_SECONDS = 900;
/** XPath functions whose result can change although no file has. */
const VOLATILE =
  /"name":"(current-(?:date|time|dateTime)|random-number-generator|transform|function-lookup)"|"N":"evaluate"/;
/** A `<meta>` charset written by the stylesheet. Those that Saxon adds already say UTF-8. */
const META_CHARSET = /(<meta\s(?:[^<>]*?content="[\w/+]+;\s*)?charset="?)(?!utf-8)[\w-]+/gi;

interface Compilation {
  modules: StylesheetModules;
  outcome: Promise<Outcome>;
  isVolatile?: boolean;
}

/** The site's stylesheets, each compiled once for a version of it and of what it imports. */
export class Stylesheets {
  readonly #compilations = new Map<string, Compilation>();

  constructor(
    private readonly files: StylesheetFiles,
    private readonly threads: XsltThreads,
    private readonly store: CompiledStore,
    private readonly seconds: number,
    private readonly log: Logger,
  ) {}

  get root(): FileRoot {
    return this.files.stylesheets;
  }

  require(name: string, dependencies?: RenderDependencies): SiteFile {
    const file = this.root.find(name, dependencies);
    if (file) return file;
    throw new SiteError('stylesheet-not-found', `the stylesheet ${this.root.nameOf(name)} does not exist`, {
      hint: FILE_NAME_HINT,
    });
  }

  /** Throws if the stylesheet's own file is not well formed. It needs no compiler. */
  requireWellFormed(name: string): void {
    new StylesheetModules(this.files).requireWellFormed(this.files.uriOf(name));
  }

  /** Compiles a stylesheet without running it, and throws its first error. */
  async compile(
    name: string,
    dependencies?: RenderDependencies,
  ): Promise<{ compilation: Compilation; compiled: string }> {
    const { files } = this;
    this.require(name, dependencies);
    const compilation = this.#compilationOf(name);
    const outcome = await compilation.outcome;
    const { modules } = compilation;
    if (dependencies) modules.addTo(dependencies);
    if ('result' in outcome) return { compilation, compiled: outcome.result };
    for (const [uri, file] of modules.asked) if (file) modules.requireWellFormed(uri);
    throw errorOf('xslt-invalid', outcome.failure, modules.asked, files);
  }

  async transform(
    name: string,
    document: string,
    parameters: Record<string, string>,
    exchange: Exchange,
  ): Promise<string> {
    const { files } = this;
    const { dependencies } = exchange;
    const { compilation, compiled } = await this.compile(name, dependencies);
    const { modules } = compilation;
    if ((compilation.isVolatile ??= VOLATILE.test(compiled)))
      dependencies.markUncacheable('the time or chance, in XSLT');
    const outcome = await this.threads.run({
      uri: files.uriOf(name),
      seconds: this.seconds,
      input: { compiled, document, parameters },
      // Bound, since the thread's message does not know whether this request is a dry run.
      read: AsyncResource.bind((wanted: string) =>
        modules.asked.has(wanted) ? modules.read(wanted) : files.textFor(wanted, exchange),
      ),
      hear: this.#logFor(name),
    });
    if ('result' in outcome) return outcome.result.replace(META_CHARSET, '$1UTF-8');
    throw errorOf('xslt-failed', outcome.failure, modules.asked, files);
  }

  #logFor(name: string): (message: string) => void {
    return (message) => this.log.info(`${this.root.nameOf(name)}: ${message}`);
  }

  #compilationOf(name: string): Compilation {
    const uri = this.files.uriOf(name);
    const known = this.#compilations.get(uri);
    if (known?.modules.areCurrent) return known;
    const modules = new StylesheetModules(this.files);
    const compilation = { modules, outcome: this.#loadOrCompile(name, uri, modules) };
    this.#compilations.set(uri, compilation);
    compilation.outcome.catch(() => this.#compilations.delete(uri));
    return compilation;
  }

  async #loadOrCompile(name: string, uri: string, modules: StylesheetModules): Promise<Outcome> {
    const stored = await this.store.find(name, uri, modules);
    if (stored !== undefined) return { result: stored };
    modules.clear();
    const seconds = Math.max(COMPILE_SECONDS, this.seconds);
    const outcome = await this.threads.run({
      uri,
      seconds,
      read: (wanted) => modules.read(wanted),
      hear: this.#logFor(name),
    });
    if ('result' in outcome) await this.store.keep(name, uri, modules, outcome.result);
    return outcome;
  }
}

import type { FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import { andThen, isThenable, type MaybePromise } from '../views/maybe-promise.js';
import { defaultFunction } from '../modules/default-function.js';
import { findModule, moduleNameOf, requireModule } from '../modules/find-module.js';
import type { ModuleExports, ModuleLoader } from '../modules/module-loader.js';
import { locateInModule } from '../errors/stack-trace.js';
import { locate, SiteError } from '../errors/site-error.js';
import { withTimeout } from '../modules/timeout.js';
import { isPlainObject } from '../java/values/guard.js';
import { placeOf, XmlElement, type Configuration } from '../xml/xml-element.js';
import type { Form, Forms } from '../forms/form.js';
import { exchangeOfContext, type Exchange } from '../exchange/exchange.js';
import type { Context } from '../exchange/variables.js';
import { javaClassOf, modulesFor } from './action-names.js';
import type { ActionArguments, SiteActionArguments } from './action.js';
import { endIfStopped, noteOutcome } from './outcome.js';
import type { SiteContext } from './site-context.js';
import { whyNotAnAction } from './unported-script.js';

export interface ActionSettings {
  root: FileRoot;
  modules: ModuleLoader;
  /** The `<define-action>` elements, by name. */
  defined: ReadonlyMap<string, XmlElement>;
  site: SiteContext;
  limitSeconds: number;
  formOf(exchange: Exchange): Form | null;
  formsOf(exchange: Exchange): Forms;
}

const MAX_NAMES = 5000;
const ACTION = { code: 'not-an-action', name: 'an action', example: '({ context }) => { … }' };

/** Finds actions by name and runs them. A call is the XML element that names one. */
export class ActionRunner {
  readonly #found: () => Map<string, SiteFile>;

  constructor(readonly settings: ActionSettings) {
    this.#found = settings.root.files.untilChange(() => new Map<string, SiteFile>());
  }

  find(name: string, suffixes?: string[]): SiteFile | undefined {
    const { root, defined } = this.settings;
    return modulesFor(name, defined.get(name)).reduce<SiteFile | undefined>(
      (found, module) => found ?? findModule(root, module, suffixes),
      undefined,
    );
  }

  javaClassOf(name: string): string | undefined {
    return javaClassOf(name, this.settings.defined.get(name));
  }

  require(name: string): SiteFile {
    const found = this.#found();
    let file = found.get(name);
    if (!file) {
      file = this.find(name) ?? this.#refuse(name);
      // Bounded, because parameter action names come from requests.
      if (found.size >= MAX_NAMES) found.clear();
      found.set(name, file);
    }
    return file;
  }

  /** Throws the most specific error for an action that was not found. */
  #refuse(name: string): SiteFile {
    const { root, defined } = this.settings;
    const definition = defined.get(name);
    const javaClass = this.javaClassOf(name);
    if (!javaClass) return requireModule(root, definition?.attribute('module') ?? name, 'action');
    const wanted = modulesFor(name, definition).filter((module) => module !== javaClass || !module.includes('.'));
    const files = [...new Set(wanted)].map((module) => root.nameOf(`${moduleNameOf(module)}.ts`));
    throw new SiteError(
      'action-not-ported',
      `action "${name}" is ${name === javaClass ? 'a Java class' : `the Java class ${javaClass}`}`,
      {
        place: definition && placeOf(definition, 'classname'),
        hint: `Write ${files.join(' or ')}, which does what that class did.`,
      },
    );
  }

  /** Runs calls in order until one ends the request. As in JPublish, `stop-processing` lets the rest of them run. */
  runAll(calls: readonly XmlElement[], exchange: Exchange, first = 0): MaybePromise<void> {
    for (let index = first; index < calls.length && !exchange.outcome; index++) {
      const running = this.run(calls[index] as XmlElement, exchange);
      if (running) return running.then(() => this.runAll(calls, exchange, index + 1));
    }
    endIfStopped(exchange);
  }

  run(call: XmlElement, exchange: Exchange, nameAttribute = 'name'): MaybePromise<void> {
    exchange.actionsRun?.push(call);
    exchange.mayHandleMethod = true;
    return andThen(this.invoke(call, this.argumentsFor(call, exchange), nameAttribute), () => noteOutcome(exchange));
  }

  argumentsFor(configuration: XmlElement, exchange: Exchange): ActionArguments {
    const context = exchange.variables as ActionArguments['context'];
    const given: ActionArguments = {
      context,
      vc: context,
      request: exchange.request,
      response: exchange.response,
      session: exchange.session,
      page: exchange.page,
      params: exchange.route.params,
      site: this.settings.site,
      application: this.settings.site,
      syslog: exchange.syslog,
      configuration,
      form: this.settings.formOf(exchange) as Form,
      forms: this.settings.formsOf(exchange),
      koa: exchange.koa,
    };
    const { cookie, authorization } = exchange.koa.req.headers;
    const hasCredentials = cookie !== undefined || authorization !== undefined;
    if (!hasCredentials && exchange.pageState.definitionOrBlank.cache === null) return given;
    // Access through Koa cannot be tracked, so getting `koa` counts as reading every header.
    const get = (): unknown => {
      exchange.dependencies.readHeader('*');
      if (!hasCredentials) return exchange.koa;
      exchange.dependencies.personal('header:cookie');
      exchange.dependencies.personal('header:authorization');
      return exchange.koa;
    };
    return Object.defineProperty(given, 'koa', { get });
  }

  argumentsOutsideRequest(configuration: Configuration, variables: Context): SiteActionArguments {
    const { site } = this.settings;
    const context = variables as SiteActionArguments['context'];
    return { context, vc: context, site, application: site, syslog: context.getSyslog(), configuration };
  }

  /** Runs an action from within another. A `redirect` or `stop-processing` takes effect when the caller ends. */
  execute(name: string, context: Context, configuration?: Configuration): Promise<void> {
    const call = new XmlElement('action', { name });
    const exchange = exchangeOfContext(context);
    const given = exchange ? this.argumentsFor(call, exchange) : this.argumentsOutsideRequest(call, context);
    given.configuration = configuration ?? call;
    return Promise.resolve(this.invoke(call, given));
  }

  /** Stays synchronous, and sets no timer, for an action that is loaded and returns no promise. */
  invoke(call: XmlElement, given: SiteActionArguments, nameAttribute = 'name'): MaybePromise<void> {
    const name = call.attribute(nameAttribute) ?? '';
    try {
      const file = this.require(name);
      const loading = this.settings.modules.load(file);
      const isReady = !(loading instanceof Promise) && loading.default !== undefined;
      const result = andThen(isReady ? loading : withLoadErrorHint(loading, file), (exports) =>
        defaultFunction(exports, file, ACTION)(given),
      );
      if (!isThenable(result)) return putAll(result, given);
      return this.inTime(name, result)
        .then((settled) => putAll(settled, given))
        .catch((error: unknown) => Promise.reject(failureOf(error, call, nameAttribute)));
    } catch (error) {
      throw failureOf(error, call, nameAttribute);
    }
  }

  inTime<T>(name: string, work: PromiseLike<T>): Promise<T> {
    const { limitSeconds } = this.settings;
    const late = (): Error => new SiteError('action-timed-out', `action "${name}" took more than ${limitSeconds} s`);
    return withTimeout(limitSeconds, work, late);
  }
}

const failureOf = (error: unknown, call: XmlElement, nameAttribute: string): SiteError =>
  locate(locateInModule(error, 'action-failed'), placeOf(call, nameAttribute));

/** An unported JPublish script fails to load with a misleading error about missing globals; report the real cause. */
async function withLoadErrorHint(loading: MaybePromise<ModuleExports>, file: SiteFile): Promise<ModuleExports> {
  let exports: ModuleExports;
  try {
    exports = await loading;
  } catch (error) {
    throw (await whyNotAnAction(file)) ?? error;
  }
  const reason = typeof exports.default === 'function' ? undefined : await whyNotAnAction(file);
  if (reason) throw reason;
  return exports;
}

function putAll(result: unknown, { context }: SiteActionArguments): void {
  if (isPlainObject(result)) for (const name of Object.keys(result)) context.put(name, result[name]);
}

import type { Accounts } from '../accounts/accounts.js';
import type { Editor } from '../editor/editor.js';
import type { FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import { defaultFunction } from '../modules/default-function.js';
import { findModule, moduleNameOf, requireModule } from '../modules/find-module.js';
import type { ModuleExports, ModuleLoader } from '../modules/module-loader.js';
import { locateInModule } from '../errors/stack-trace.js';
import { locate, SiteError } from '../errors/site-error.js';
import { withTimeout } from '../modules/timeout.js';
import { isPlainObject } from '../java/values/guard.js';
import { placeOf, XmlElement, type Configuration } from '../xml/xml-element.js';
import type { Form, Forms } from '../forms/form.js';
import type { Throttle } from '../forms/throttle.js';
import { exchangeOfContext, type Exchange } from '../exchange/exchange.js';
import type { Context } from '../exchange/variables.js';
import type { ActionArguments, SiteActionArguments } from './action.js';
import { endIfStopped, noteOutcome } from './outcome.js';
import type { SiteContext } from './site-context.js';
import { whyNotAnAction } from './unported-script.js';
import { koaForAction } from './koa-for-action.js';
import { isThenable } from '../views/maybe-promise.js';

export interface ActionSettings {
  root: FileRoot;
  modules: ModuleLoader;
  /** The `<define-action>` elements, by name. */
  defined: ReadonlyMap<string, XmlElement>;
  site: SiteContext;
  limitSeconds: number;
  isJPublish: boolean;
  mailFor(context: SiteActionArguments['context']): SiteActionArguments['mail'];
  accounts: Accounts | null;
  editorFor(exchange: Exchange): Editor | null;
  formOf(exchange: Exchange): Form | null;
  formsOf(exchange: Exchange): Forms;
  throttleOf(exchange: Exchange): Throttle;
}

const MAX_NAMES = 5000;
const ACTION = { code: 'not-an-action', name: 'an action', example: '({ context }) => { … }' };

const CLASS_NAME = /^\p{Ll}[\p{L}\d_]*(\.[\p{L}_][\p{L}\d_]*)*\.\p{Lu}[\p{L}\d_$]*$/u;

/** The Java class that an action stands for. `definition` is the `<define-action>` of that name. */
function javaClassOf(name: string, definition: XmlElement | undefined): string | undefined {
  const written = moduleNameOf(definition?.attribute('module') ?? name);
  return definition?.attribute('classname')?.trim() || (CLASS_NAME.test(written) ? written : undefined);
}

/** `com/example/ListOrders`, then `ListOrders`. */
const modulesForClass = (javaClass: string): string[] => [
  ...new Set([javaClass.replaceAll('.', '/'), javaClass.slice(javaClass.lastIndexOf('.') + 1)]),
];

/** The modules that an action's name may mean, best first. */
function modulesFor(name: string, definition: XmlElement | undefined): string[] {
  const module = definition?.attribute('module');
  // A module that is named and missing is a mistake, which another must not hide.
  const javaClass = module === undefined ? javaClassOf(name, definition) : javaClassOf(module, undefined);
  return [module ?? name, ...(javaClass ? modulesForClass(javaClass) : [])];
}

const EXCHANGE = Symbol('exchange');

const getterOf = (read: (exchange: Exchange) => unknown): PropertyDescriptor => ({
  enumerable: true,
  configurable: true,
  get(this: { [EXCHANGE]: Exchange }) {
    return read(this[EXCHANGE]);
  },
});

/**
 * Only an action that asks for one of these makes the page depend on it. All calls share the getters: V8 keeps an
 * object's own getter, and the whole request that it refers to, until the next full garbage collection.
 */
const READ_ON_DEMAND = { koa: getterOf(koaForAction), user: getterOf(({ user }) => user) };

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

  /** Runs calls in order until one ends the request. On a JPublish site, `stop-processing` lets the rest of them run. */
  async runAll(calls: readonly XmlElement[], exchange: Exchange): Promise<void> {
    for (const call of calls) {
      if (exchange.outcome) return;
      await this.run(call, exchange);
      if (!this.settings.isJPublish) endIfStopped(exchange);
    }
    endIfStopped(exchange);
  }

  async run(call: XmlElement, exchange: Exchange, nameAttribute = 'name'): Promise<void> {
    exchange.actionsRun?.push(call);
    exchange.lastAction = call;
    exchange.mayHandleMethod = true;
    const fetching = exchange.pageState.entry?.prefetch();
    if (fetching) await fetching;
    await this.invoke(call, this.argumentsFor(call, exchange), nameAttribute);
    noteOutcome(exchange);
  }

  argumentsFor(configuration: XmlElement, exchange: Exchange): ActionArguments {
    const context = exchange.variables as ActionArguments['context'];
    const site = exchange.site as SiteContext;
    const given: Omit<ActionArguments, keyof typeof READ_ON_DEMAND> = {
      context,
      vc: context,
      request: exchange.request,
      response: exchange.response,
      session: exchange.session,
      page: exchange.page,
      params: exchange.route.params,
      site,
      application: site,
      syslog: exchange.syslog,
      mail: this.settings.mailFor(context),
      accounts: this.settings.accounts as Accounts,
      configuration,
      editor: this.settings.editorFor(exchange) as Editor,
      form: this.settings.formOf(exchange) as Form,
      forms: this.settings.formsOf(exchange),
      throttle: this.settings.throttleOf(exchange),
    };
    Object.defineProperty(given, EXCHANGE, { value: exchange });
    Object.defineProperty(given, 'koa', READ_ON_DEMAND.koa);
    return Object.defineProperty(given, 'user', READ_ON_DEMAND.user) as ActionArguments;
  }

  argumentsOutsideRequest(configuration: Configuration, variables: Context): SiteActionArguments {
    const { site } = this.settings;
    const context = variables as SiteActionArguments['context'];
    const accounts = this.settings.accounts as Accounts;
    const mail = this.settings.mailFor(context);
    return {
      context,
      vc: context,
      site,
      application: site,
      syslog: context.getSyslog(),
      mail,
      accounts,
      configuration,
    };
  }

  /** Runs an action from within another. A `redirect` or `stop-processing` takes effect when the caller ends. */
  execute(name: string, context: Context, configuration?: Configuration): Promise<void> {
    const call = new XmlElement('action', { name });
    const exchange = exchangeOfContext(context);
    const given = exchange ? this.argumentsFor(call, exchange) : this.argumentsOutsideRequest(call, context);
    given.configuration = configuration ?? call;
    // Outside a request, whatever limit the caller has is the only one.
    return this.invoke(call, given, 'name', exchange !== undefined);
  }

  /** Calls an action, and puts what it returns into the context. */
  async invoke(call: XmlElement, given: SiteActionArguments, nameAttribute = 'name', isTimed = true): Promise<void> {
    const name = call.attribute(nameAttribute) ?? '';
    try {
      const file = this.require(name);
      const loading = this.settings.modules.loaded(file) ?? this.settings.modules.load(file);
      // Most actions are loaded and return no promise, and those need no timer.
      const isLoaded = !(loading instanceof Promise) && loading.default !== undefined;
      const exports = isLoaded ? loading : await this.inTime(name, withLoadErrorHint(Promise.resolve(loading), file));
      const result = defaultFunction(exports, file, ACTION)(given);
      putAll(isThenable(result) ? await (isTimed ? this.inTime(name, result) : result) : result, given);
    } catch (error) {
      throw locate(locateInModule(error, 'action-failed'), placeOf(call, nameAttribute));
    }
  }

  inTime<T>(name: string, work: PromiseLike<T>): Promise<T> {
    const { limitSeconds } = this.settings;
    const late = (): Error => new SiteError('action-timed-out', `action "${name}" took more than ${limitSeconds} s`);
    return withTimeout(limitSeconds, work, late);
  }
}

/** An unported JPublish script fails to load with a misleading error about missing globals; report the real cause. */
async function withLoadErrorHint(loading: Promise<ModuleExports>, file: SiteFile): Promise<ModuleExports> {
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

import type { FileRoot } from '../core/files/file-root.js';
import type { SiteFile } from '../core/files/site-file.js';
import { andThen, isThenable, type MaybePromise } from '../core/maybe-promise.js';
import { defaultFunction } from '../core/modules/default-function.js';
import { findModule, requireModule } from '../core/modules/find-module.js';
import type { ModuleLoader } from '../core/modules/module-loader.js';
import { locateInModule } from '../core/modules/stack-trace.js';
import { locate, SiteError } from '../core/site-error.js';
import { withinSeconds } from '../core/time-limit.js';
import { isPlainObject } from '../core/values/guard.js';
import { placeOf, type XmlElement } from '../core/xml/xml-element.js';
import type { Form, Forms } from '../forms/form.js';
import { NO_PARAMS } from '../pages/page-tree.js';
import type { Visit } from '../visit/visit.js';
import type { ActionArguments, SiteActionArguments } from './action.js';
import { endIfStopped, noteOutcome } from './outcome.js';
import type { SiteContext } from './site-context.js';

export interface ActionSettings {
  root: FileRoot;
  modules: ModuleLoader;
  /** The `<define-action>` elements, by name. */
  defined: ReadonlyMap<string, XmlElement>;
  site: SiteContext;
  limitSeconds: number;
  formOf(visit: Visit): Form | null;
  formsOf(visit: Visit): Forms;
}

const ACTION = { code: 'not-an-action', name: 'an action', example: '({ context }) => { … }' };

/** Finds actions by name and runs them. A call is the XML element that names one. */
export class ActionRunner {
  readonly #found: () => Map<string, SiteFile>;

  constructor(readonly settings: ActionSettings) {
    this.#found = settings.root.files.untilChange(() => new Map<string, SiteFile>());
  }

  find(name: string): SiteFile | undefined {
    return findModule(this.settings.root, this.settings.defined.get(name)?.attribute('module') ?? name);
  }

  require(name: string): SiteFile {
    const { root, defined } = this.settings;
    const found = this.#found();
    let file = found.get(name);
    if (!file) {
      const definition = defined.get(name);
      if (definition?.attribute('classname') && !this.find(name)) throw javaClassNotPorted(name, definition, root);
      found.set(name, (file = requireModule(root, definition?.attribute('module') ?? name, 'action')));
    }
    return file;
  }

  /** Runs calls in order until one ends the request. As in JPublish, `stop-processing` lets the rest of them run. */
  runAll(calls: readonly XmlElement[], visit: Visit, first = 0): MaybePromise<void> {
    for (let index = first; index < calls.length && !visit.outcome; index++) {
      const running = this.run(calls[index] as XmlElement, visit);
      if (running) return running.then(() => this.runAll(calls, visit, index + 1));
    }
    endIfStopped(visit);
  }

  run(call: XmlElement, visit: Visit, nameAttribute = 'name'): MaybePromise<void> {
    visit.actionsRun?.push(call);
    return andThen(this.invoke(call, this.argumentsFor(call, visit), nameAttribute), () => noteOutcome(visit));
  }

  argumentsFor(configuration: XmlElement, visit: Visit): ActionArguments {
    const given: ActionArguments = {
      context: visit.variables,
      vc: visit.variables,
      request: visit.request,
      response: visit.response,
      session: visit.session,
      page: visit.page,
      params: visit.route.match?.params ?? NO_PARAMS,
      site: this.settings.site,
      syslog: visit.syslog,
      configuration,
      form: this.settings.formOf(visit) as Form,
      forms: this.settings.formsOf(visit),
      koa: visit.koa,
    };
    const { cookie, authorization } = visit.koa.req.headers;
    if (cookie === undefined && authorization === undefined) return given;
    // What an action reads from Koa cannot be seen, so taking it counts as reading both.
    const get = (): unknown => {
      visit.reads.personal('header:cookie');
      visit.reads.personal('header:authorization');
      return visit.koa;
    };
    return Object.defineProperty(given, 'koa', { get });
  }

  /** Stays synchronous, and sets no timer, for an action that is loaded and returns no promise. */
  invoke(call: XmlElement, given: SiteActionArguments, nameAttribute = 'name'): MaybePromise<void> {
    const name = call.attribute(nameAttribute) ?? '';
    try {
      const file = this.require(name);
      const result = andThen(this.settings.modules.load(file), (exports) =>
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
    return withinSeconds(limitSeconds, work, late);
  }
}

const failureOf = (error: unknown, call: XmlElement, nameAttribute: string): SiteError =>
  locate(locateInModule(error, 'action-failed'), placeOf(call, nameAttribute));

function javaClassNotPorted(name: string, definition: XmlElement, root: FileRoot): SiteError {
  return new SiteError('action-not-ported', `action "${name}" is the Java class ${definition.attribute('classname')}`, {
    place: placeOf(definition, 'classname'),
    hint: `Write ${root.nameOf(`${name}.ts`)}, which does what that class did.`,
  });
}

function putAll(result: unknown, { context }: SiteActionArguments): void {
  if (isPlainObject(result)) for (const name of Object.keys(result)) context.put(name, result[name]);
}

import type { SiteFile } from '../files/site-file.js';
import { exportedNames } from '../modules/compile-module.js';
import { PathPattern } from '../urls/path-pattern.js';
import { XmlElement } from '../xml/xml-element.js';
import type { Exchange } from '../exchange/exchange.js';
import type { ActionRunner } from './action-runner.js';

const listOf = (value: unknown): string[] => [value].flat().filter((item) => typeof item === 'string');

/** The export by which an action opts in, for messages. */
export const ALLOW_EXAMPLE = "export const allow = ['GET', 'POST']";

/** `allow` is the value that an action exports under that name. */
export const allowsMethod = (allow: unknown, method: string): boolean =>
  listOf(allow).some((allowed) => allowed.toUpperCase() === method);

/** Actions that a visitor names in a request parameter. Only a module that opts in can be run that way. */
export class ParameterActions {
  constructor(
    private readonly runner: ActionRunner,
    /** The parameter's name. */
    readonly identifier: string,
  ) {}

  /** Calls for the names that are allowed; the others are logged. */
  async allowedCalls(names: readonly string[], exchange: Exchange): Promise<XmlElement[]> {
    const calls: XmlElement[] = [];
    for (const name of names) {
      const refusal = await this.refusalOf(name, exchange.koa.method, exchange.path);
      if (!refusal) calls.push(new XmlElement('action', { name }));
      else exchange.log.warn({ code: 'action-refused' }, 'action %s was not run: %s', JSON.stringify(name), refusal);
    }
    return calls;
  }

  /** Why a request may not run this action; undefined if it may. A method or path that is left out is not checked. */
  async refusalOf(name: string, method?: string, requestPath?: string): Promise<string | undefined> {
    const file = this.runner.find(name);
    if (!file) return 'there is no such module';
    // Loading a module runs its top level, which a visitor must not be able to set off in just any of them.
    const optsIn = /\ballow\b/.test(file.source().text) && (await file.derive(exportedNames)).includes('allow');
    if (!optsIn) return `${file.name} has no "${ALLOW_EXAMPLE}"`;
    const { modules } = this.runner.settings;
    const { allow, paths } = modules.loaded(file) ?? (await this.runner.inTime(name, modules.load(file)));
    if (method !== undefined && !allowsMethod(allow, method)) {
      return `${file.name} does not allow ${method}`;
    }
    const patterns = paths === undefined ? [`${this.#folderOf(file)}*`] : listOf(paths);
    if (requestPath === undefined || patterns.some((text) => new PathPattern(text).matches(requestPath))) return;
    return `${file.name} can be called only from ${patterns.join(', ')}`;
  }

  /** Uses the file's real path, so that another spelling of its name cannot change its folder. */
  #folderOf(file: SiteFile): string {
    return this.runner.settings.root.pathOf(file).replace(/[^/]*$/, '');
  }
}

import type { Markup } from '../../../escaping/markup.js';
import type { SiteFile } from '../../../../files/site-file.js';
import type { MaybePromise } from '../../../maybe-promise.js';
import { SiteError } from '../../../../errors/site-error.js';
import { toEntries } from '../../syntax/coercion.js';
import type { ScriptStatement } from '../../syntax/read-script.js';
import type { Component, PageRun } from '../model.js';
import type { Writer } from '../writer.js';
import { scriptElement } from './code.js';
import { contribute } from './page-scripts.js';
import { ScriptSession } from './session.js';

/** A JavaScript file that a script includes: its URL, or the file itself if it has none. */
export type Include = string | SiteFile;

export interface LoadedScript {
  readonly statements: readonly ScriptStatement[];
  readonly includes: readonly Include[];
}

export interface InputSymbol {
  readonly key: string;
  /** May be a promise. */
  readonly value: unknown;
  /** A constant from the site's files, which may be written as code. */
  readonly isTrusted?: boolean;
}

const includeElement = (writer: Writer, include: Include): MaybePromise<Markup> =>
  typeof include === 'string'
    ? writer.capture(() => {
        writer.startTag('script', { src: include });
        return void writer.markup('</script>\n');
      })
    : scriptElement(writer, [include.source().text]);

export const symbolsIn = (map: unknown): InputSymbol[] =>
  toEntries(map, 'the symbols of a script').map(([key, value]) => ({ key, value }));

/** Adds a script's code to the page, and gives its symbols as they are afterwards. */
export async function executeScript(
  { statements, includes }: LoadedScript,
  symbols: readonly InputSymbol[],
  run: PageRun,
): Promise<Map<string, unknown>> {
  return contribute(run, async (scripts) => {
    const session = new ScriptSession(run, scripts);
    for (const { key, value: given, isTrusted = false } of symbols) {
      const value = (await given) ?? null;
      session.set(key, value, [{ value, isTrusted }]);
    }
    for (const include of includes) {
      if (scripts.isFirstUse(include)) scripts.includes.push(await includeElement(run.writer, include));
    }
    for (const statement of statements) await session.execute(statement);
    return session.self;
  });
}

/** The value of `<inject type="script">`. */
export function injectedScript(script: LoadedScript, component: Component): object {
  const { run } = component;
  return {
    /** The symbols come last, as in Tapestry, whose other arguments are not needed. */
    execute(...args: unknown[]): Promise<object> {
      if (run.isRewinding) return Promise.resolve({});
      if (!component.cache) {
        throw new SiteError(
          'script-outside-render',
          'a script can be executed only while its page or component renders',
          {
            hint: 'Call it in prepareForRender or renderComponent.',
          },
        );
      }
      const symbols = executeScript(script, symbolsIn(args.at(-1)), run).then((all) => Object.fromEntries(all));
      run.awaitLater(symbols);
      return symbols;
    },
  };
}

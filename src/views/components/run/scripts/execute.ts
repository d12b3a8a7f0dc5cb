import { SiteError } from '../../../../errors/site-error.js';
import type { SiteFile } from '../../../../files/site-file.js';
import { callMethod } from '../../../../java/values/access.js';
import { admit } from '../../../../java/values/guard.js';
import type { Markup } from '../../../escaping/markup.js';
import type { MaybePromise } from '../../../maybe-promise.js';
import { toBoolean, toEntries, toItems } from '../../syntax/coercion.js';
import type { Root } from '../../syntax/ognl/expression.js';
import type { ScriptExpression, ScriptNode, ScriptStatement } from '../../syntax/read-script.js';
import type { Component, PageRun } from '../model.js';
import type { Writer } from '../writer.js';
import { scriptElement, textOfCode, trimCode, type CodePiece } from './code.js';
import { contribute, type PageScripts } from './page-scripts.js';

/** One run of a script specification. Its expressions see the symbols and nothing else. */
class ScriptSession implements Root {
  readonly self = new Map<string, unknown>();
  /** What `${key}` writes, for the symbols that are more than data. */
  readonly #code = new Map<string, readonly CodePiece[]>();

  constructor(
    private readonly run: PageRun,
    private readonly scripts: PageScripts,
  ) {}

  get(name: string): unknown {
    return admit(this.self.get(name) ?? null);
  }

  set(name: string, value: unknown, code?: readonly CodePiece[]): boolean {
    this.self.set(name, value);
    if (code) this.#code.set(name, code);
    else this.#code.delete(name);
    return true;
  }

  call(name: string, args: unknown[]): unknown {
    return callMethod(new Map(this.self), name, args);
  }

  noteChange(): void {
    this.run.page.noteChange();
  }

  async execute(statement: ScriptStatement): Promise<void> {
    switch (statement.kind) {
      case 'include-script':
        return;
      case 'input-symbol': {
        const { key, isRequired, place } = statement;
        if (!isRequired || this.get(key) !== null) return;
        throw new SiteError('symbol-required', `the script's required symbol "${key}" has no value`, {
          place,
          hint: `Give Script the parameter ${key}="…".`,
        });
      }
      case 'set': {
        const value = await statement.expression.compiled.read(this);
        return void this.set(statement.key, value, this.#codeFor(statement.expression, value));
      }
      case 'let': {
        const code = trimCode(await this.#expand(statement.content));
        const text = textOfCode(code);
        if (!statement.isUnique) return void this.set(statement.key, text, code);
        const name = this.scripts.names.take(text.replace(/[^\w$]/g, '_').replace(/^(?=\d|$)/, '_'));
        return void this.set(statement.key, name, [name]);
      }
      default: {
        const code = trimCode(await this.#expand(statement.content));
        if (code.length > 0) this.scripts[statement.kind].push(await scriptElement(this.run.writer, code));
      }
    }
  }

  #codeFor({ text, compiled }: ScriptExpression, value: unknown): readonly CodePiece[] {
    return this.#code.get(text) ?? [{ value, isTrusted: compiled.isConstant }];
  }

  async #expand(nodes: readonly ScriptNode[], code: CodePiece[] = []): Promise<CodePiece[]> {
    for (const node of nodes) {
      if (node.kind === 'text') code.push(node.text);
      else if (node.kind === 'unique') {
        if (this.scripts.isFirstUse(node)) await this.#expand(node.content, code);
      } else {
        const value = await node.expression.compiled.read(this);
        if (node.kind === 'insert') for (const piece of this.#codeFor(node.expression, value)) code.push(piece);
        else if (node.kind === 'foreach') await this.#loop(node, toItems(value), code);
        else if (toBoolean(value) === (node.kind === 'if')) await this.#expand(node.content, code);
      }
    }
    return code;
  }

  async #loop(node: ScriptNode & { kind: 'foreach' }, items: readonly unknown[], code: CodePiece[]): Promise<void> {
    for (const [index, item] of items.entries()) {
      this.run.countIteration();
      if (node.key) this.set(node.key, await item);
      if (node.index) this.set(node.index, index);
      await this.#expand(node.content, code);
    }
  }
}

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

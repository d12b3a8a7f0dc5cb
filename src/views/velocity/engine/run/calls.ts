import { Markup, type Printable } from '../../../escaping/markup.js';
import type { Output } from '../../../escaping/output.js';
import { escapeContextById, INITIAL_CONTEXT } from '../../../escaping/escape-context.js';
import { finallyDo, orElse, whenReady, type MaybePromise, type Pending } from '../../../maybe-promise.js';
import { locate, SiteError } from '../../../../errors/site-error.js';
import type { Place, Source } from '../../../../errors/source.js';
import { MISSING } from '../../../../java/values/guard.js';
import { plainValue } from '../../../../java/values/plain.js';
import { textOf } from '../../../../java/values/text.js';
import type { HostDirective } from '../host.js';
import { dataName } from '../syntax.js';
import {
  DeferredBlock,
  BODY_CONTENT,
  ControlSignal,
  type CompiledBody,
  type BodyRunner,
  type Macro,
  type Template,
} from './body.js';
import { isPrintable } from './operators.js';
import { MacroParameters, type Scope } from './scope.js';

/** Shared by rendering and `check`. Without strict references the call is printed, with a warning. */
export function macroNotFound(
  name: string,
  { hint, isPrinted }: { hint?: string; isPrinted?: boolean } = {},
): SiteError {
  const message = `there is no macro #${name}${isPrinted ? ', so the call is printed as text' : ''}`;
  return new SiteError('macro-not-found', message, { hint });
}

export interface Compiler {
  compile(source: Source): Template;
  /** Returns a cached Source for the text, so that `#evaluate` compiles it once. */
  evaluated(text: string): Source;
}

/** A place where a macro may be called. */
export interface CallSite {
  readonly name: string;
  readonly hasParentheses: boolean;
  /** How each argument was written, if it is a reference. */
  readonly argumentTexts: readonly (string | undefined)[];
  /** The text that is printed if the macro is undefined. */
  readonly text: Markup;
  readonly argumentError: SiteError | undefined;
  /** Undefined where the call may well be meant as text. */
  readonly place: Place | undefined;
}

const includedText = new WeakMap<Source, Markup>();

/** `#stop` ends the nearest whole template or `#evaluate`. */
function untilStop(run: () => Pending): Pending {
  return orElse<void>(run, (thrown) => {
    if (!(thrown instanceof ControlSignal) || thrown.loop) throw thrown;
  }) as Pending;
}

/** Runs macro calls, `#parse`, `#include`, `#evaluate` and merged content. */
export class Calls {
  /** The templates run so far that define macros. The first definition of a name wins. */
  readonly #defining = new Set<Template>();
  #libraries: Template[] | undefined;

  constructor(
    private readonly runtime: BodyRunner,
    private readonly compiler: Compiler,
  ) {}

  merge(source: Source): MaybePromise<Markup> {
    const write = (output: Output): Pending => untilStop(() => this.#template(source, output, this.runtime.scope));
    return this.runtime.capture(write, INITIAL_CONTEXT[this.runtime.host.output]);
  }

  print(output: Output, value: Printable): void {
    if (value instanceof Markup && this.runtime.host.isXml) output.printAsValue(value);
    else output.print(value);
  }

  macroNamed(name: string): Macro | undefined {
    this.#libraries ??= this.runtime.host.libraries().map((source) => this.compiler.compile(source));
    const global = this.#libraries.findLast(({ macros }) => macros.has(name));
    if (global) return global.macros.get(name);
    for (const { macros } of this.#defining) if (macros.has(name)) return macros.get(name);
    return undefined;
  }

  /** Resolves a call to a macro or a host directive. If there is neither, prints the call as text. */
  find(site: CallSite, output: Output): Macro | HostDirective | undefined {
    const { host, settings } = this.runtime;
    const { name, argumentError, hasParentheses } = site;
    const found = this.macroNamed(name) ?? (hasParentheses ? host.directive(name) : undefined);
    if (found && argumentError)
      throw new SiteError(argumentError.code, argumentError.message, { place: argumentError.place });
    if (found) return found;
    if (settings.strictReferences && hasParentheses && !argumentError) throw macroNotFound(name);
    if (site.place && host.warn && !escapeContextById(output.contextId).isInScript)
      host.warn('macro-not-found', macroNotFound(name, { isPrinted: true }).message, site.place);
    output.write(site.text);
    return undefined;
  }

  macro(callee: Macro | HostDirective, site: CallSite, output: Output, args: unknown[], body?: CompiledBody): Pending {
    if (typeof callee === 'function') return this.#directive(callee, output, args, body);
    const { runtime } = this;
    let scope = new MacroParameters(runtime.scope, callee.parameters, args, site.argumentTexts);
    if (body) {
      const outer = runtime.local(BODY_CONTENT);
      scope = new MacroParameters(scope, [BODY_CONTENT], [new DeferredBlock(body, outer === MISSING ? null : outer)]);
    }
    runtime.budget.checkSize(output.text);
    return runtime.run(callee.body, output, scope, runtime.budget.enter(runtime.call, 'macro', `#${site.name}`));
  }

  #directive(directive: HostDirective, output: Output, args: unknown[], body: CompiledBody | undefined): Pending {
    const { runtime } = this;
    const { scope, call } = runtime;
    const renderBody =
      body &&
      (() => runtime.capture((inner) => runtime.run(body, inner, scope, call), INITIAL_CONTEXT[runtime.host.output]));
    const plainArgs = args.map((value) => plainValue(value));
    return whenReady(directive(plainArgs, renderBody), (markup) => this.print(output, markup));
  }

  load(directive: 'parse' | 'include', output: Output, path: unknown): Pending {
    if (path === null) {
      if (directive === 'parse') return undefined;
      throw new SiteError('unresolved-reference', 'the path given to #include has no value');
    }
    return whenReady(this.runtime.host.load(textOf(path), directive), (loaded) => {
      if (isPrintable(loaded)) return this.print(output, loaded);
      if (directive === 'parse') {
        const parse = (): Pending => this.#template(loaded, output, this.runtime.scope);
        return this.runtime.host.isXml ? finallyDo(parse, output.openValue()) : parse();
      }
      const markup = includedText.get(loaded) ?? new Markup(loaded.text);
      includedText.set(loaded, markup);
      return this.print(output, markup);
    });
  }

  /** Evaluates trusted markup only. Data in it is replaced by variables, which prevents template injection. */
  evaluate(output: Output, value: unknown): Pending {
    if (!(value instanceof Markup)) {
      if (value !== null) output.print(isPrintable(value) ? value : textOf(value));
      return undefined;
    }
    let text = '';
    const names: string[] = [];
    const data: Printable[] = [];
    value.forEachPiece(
      (piece) => (text += piece),
      (piece) => {
        const name = dataName(data.push(piece));
        names.push(name);
        text += name;
      },
    );
    const scope = new MacroParameters(this.runtime.scope, names, data);
    return untilStop(() => this.#template(this.compiler.evaluated(text), output, scope));
  }

  #template(source: Source, output: Output, scope: Scope | undefined): Pending {
    const { runtime } = this;
    const call = runtime.budget.enter(runtime.call, 'include', source.name);
    const template = this.compiler.compile(source);
    if (template.macros.size > 0) this.#defining.add(template);
    return runtime.run(template.body, output, scope, call);
  }
}

/** Adds the source position to an error caught by compiled code. A ControlSignal passes unchanged. */
export function locateError(thrown: unknown, source: Source, offset: number): Error {
  return thrown instanceof ControlSignal ? thrown : locate(thrown, { source, offset }, 'template-failed');
}

import { LRUCache } from 'lru-cache';
import type { OutputKind } from '../../escaping/escapers.js';
import { finishXml } from '../../escaping/xml.js';
import { INITIAL_CONTEXT } from '../../escaping/escape-context.js';
import { andThen, type MaybePromise } from '../../maybe-promise.js';
import type { Source } from '../../../errors/source.js';
import type { TemplateRun } from '../../../exchange/exchange.js';
import { compileTemplate } from './compile/statements.js';
import type { TemplateHost, VelocitySettings } from './host.js';
import { outlineTemplate, type TemplateOutline } from './outline.js';
import type { Template } from './run/body.js';
import type { Compiler } from './run/calls.js';
import { Runtime } from './run/runtime.js';
import { finishContentLines } from '../../escaping/content-lines.js';
import { finishCsv } from '../../escaping/csv.js';
import type { Markup } from '../../escaping/markup.js';

export {
  defaultTemplateLimits,
  type HostDirective,
  type TemplateHost,
  type TemplateLimits,
  type VelocitySettings,
} from './host.js';
export type { TemplateOutline } from './outline.js';

/** The text of a whole page. Formats in which data decides how the text before it is quoted are escaped here. */
function finishPage(page: Markup, kind: OutputKind): string {
  if (kind === 'csv') return finishCsv(page);
  if (kind === 'tsv') return finishCsv(page, '\t');
  return kind === 'contentLines' ? finishContentLines(page) : page.text;
}

/** Compiles templates, each once for as long as its Source object lives, and runs them. */
export class VelocityEngine {
  readonly #compilers: Partial<Record<OutputKind, Compiler>> = {};
  readonly #evaluated = new LRUCache<string, Source>({
    max: 500,
    maxSize: 500_000,
    sizeCalculation: ({ text }) => text.length + 1,
    memoMethod: (text) => ({ name: '#evaluate', text }),
  });

  constructor(private readonly settings: VelocitySettings) {}

  start(host: TemplateHost): TemplateRun {
    const compiler = (this.#compilers[host.output] ??= this.#compilerFor(host.output));
    const { calls } = new Runtime(host, this.settings, compiler);
    return {
      render: (source): MaybePromise<string> =>
        andThen(calls.merge(source), (page) => (host.isXml ? finishXml(page) : finishPage(page, host.output))),
      merge: (source) => calls.merge(source),
    };
  }

  /** Parses `source` without compiling it. Syntax errors are collected in the outline. */
  inspect(source: Source): TemplateOutline {
    return outlineTemplate(source, this.settings.limits);
  }

  #compilerFor(output: OutputKind): Compiler {
    const templates = new WeakMap<Source, Template>();
    return {
      evaluated: (text) => this.#evaluated.memo(text),
      compile: (source) => {
        let template = templates.get(source);
        if (!template)
          templates.set(source, (template = compileTemplate(source, this.settings, INITIAL_CONTEXT[output])));
        return template;
      },
    };
  }
}

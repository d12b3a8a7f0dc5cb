import type { Place, Source } from '../../../errors/source.js';
import type { ContentRepository } from '../../../content/repository.js';
import type { TemplateOutline } from '../engine/engine.js';
import { childrenOf, type SyntaxNode } from '../engine/outline.js';
import type {
  Assignment,
  Expression,
  ForeachLoop,
  MacroCall,
  MacroDefinition,
  Reference,
  ReferenceStep,
} from '../engine/syntax.js';
import { literalText } from '../engine/syntax.js';
import { entryOf, onlyText, anyOf, UNKNOWN, withEntry, type Candidates } from './static-values.js';

/** A method call in a template, with its receiver for each way in which it is reached. */
export interface TracedCall {
  method: string;
  args: Expression[];
  place: Place;
  visits: { receiver: Candidates }[];
}

interface Templates {
  outlines: ReadonlyMap<Source, TemplateOutline>;
  repositories: ReadonlyMap<string, ContentRepository>;
  /** The template that `#parse` runs for a literal path. */
  find(path: string): Source | undefined;
}

type Variables = Map<string, Candidates>;

/** Macros that call macros multiply the work, so one template follows only this many calls and includes. */
const MAX_FOLLOWED = 1000;
const MAX_DEPTH = 20;
const MAP_MUTATORS = new Set(['put', 'putAll', 'remove', 'clear']);

/** Walks templates in running order, following values through `#set`, loops, macro parameters and `#parse`. */
class CallTracer {
  readonly calls = new Map<ReferenceStep, TracedCall>();
  readonly #provided: Variables = new Map([['site', [{ kind: 'site' }]]]);
  readonly #macros = new Map<string, Map<Source, MacroDefinition>>();
  readonly #running = new Set<SyntaxNode[]>();
  readonly #walked = new Set<SyntaxNode[]>();
  #variables: Variables = new Map();
  #followed = 0;
  #loopDepth = 0;

  constructor(private readonly templates: Templates) {
    for (const [name, repository] of templates.repositories)
      this.#provided.set(name, [{ kind: 'repository', repository }]);
    for (const [source, { tree }] of templates.outlines) {
      for (const macro of tree.macros) {
        const definitions = this.#macros.get(macro.name) ?? new Map<Source, MacroDefinition>();
        if (!definitions.has(source)) this.#macros.set(macro.name, definitions.set(source, macro));
      }
    }
  }

  run(): void {
    const { outlines } = this.templates;
    const atEnd = new Map<Source, Variables>();
    for (const [source, { tree }] of outlines) {
      this.#variables = new Map();
      this.#followed = 0;
      this.#follow(tree.body, source);
      atEnd.set(source, this.#variables);
    }
    // A macro that no traced call reaches may still be called, for example from content in a database.
    for (const [source, { tree }] of outlines) {
      for (const { parameters, body } of tree.macros) {
        if (this.#walked.has(body)) continue;
        this.#variables = new Map(atEnd.get(source));
        this.#followed = 0;
        this.#withBound(parameters, [], () => this.#follow(body, source));
      }
    }
  }

  #read(name: string, variables = this.#variables): Candidates {
    return variables.get(name) ?? this.#provided.get(name) ?? UNKNOWN;
  }

  #follow(body: SyntaxNode[], source: Source): void {
    if (this.#running.has(body) || this.#running.size > MAX_DEPTH || ++this.#followed > MAX_FOLLOWED) return;
    this.#running.add(body);
    this.#walked.add(body);
    this.#walk(body, source);
    this.#running.delete(body);
  }

  #walk(nodes: (SyntaxNode | undefined)[], source: Source): Candidates[] {
    return nodes.map((node) => (node && this.#evaluate(node, source)) ?? UNKNOWN);
  }

  /** Walks each alternative from the current variables, then merges the results. */
  #oneOf(alternatives: (() => unknown)[]): void {
    const before = this.#variables;
    const outcomes = alternatives.map((walk) => {
      this.#variables = new Map(before);
      walk();
      return this.#variables;
    });
    this.#variables = new Map();
    for (const name of new Set(outcomes.flatMap((outcome) => [...outcome.keys()])))
      this.#variables.set(name, anyOf(outcomes.map((outcome) => this.#read(name, outcome))));
  }

  #maybe(walk: () => unknown): void {
    this.#oneOf([walk, () => undefined]);
  }

  #withBound(names: string[], values: Candidates[], walk: () => void): void {
    const outer = names.map((name) => [name, this.#read(name)] as const);
    names.forEach((name, index) => this.#variables.set(name, values[index] ?? UNKNOWN));
    walk();
    for (const [name, value] of outer) this.#variables.set(name, value);
  }

  /** Undefined for a statement, and for an expression of which nothing is known. */
  #evaluate(node: SyntaxNode, source: Source): Candidates | undefined {
    switch (node.type) {
      case 'reference':
        return this.#reference(node, source);
      case 'group':
        return this.#evaluate(node.operand, source);
      case 'string':
        this.#walk(node.body, source);
        return [{ kind: 'text', text: node.body.map((part) => (part.type === 'text' ? part.text : '$')).join('') }];
      case 'list':
        return [{ kind: 'list', items: anyOf(this.#walk(node.items, source)) }];
      case 'map': {
        let map: Candidates = [{ kind: 'map', entries: new Map() }];
        for (const [key, value = UNKNOWN] of node.entries.map((entry) => this.#walk(entry, source)))
          map = withEntry(map, onlyText(key), value);
        return map;
      }
      case 'set':
        return void this.#assign(node, source);
      case 'if': {
        const conditions = node.branches.map(({ condition }) => condition);
        const bodies = [...node.branches.map(({ body }) => body), ...(conditions.at(-1) ? [[]] : [])];
        this.#walk(conditions, source);
        return void this.#oneOf(bodies.map((body) => () => this.#walk(body, source)));
      }
      case 'foreach':
        return void this.#loop(node, source);
      case 'define':
        this.#maybe(() => this.#walk(node.body, source));
        return void this.#variables.set(node.name, UNKNOWN);
      case 'call':
        return void this.#callMacro(node, source);
      case 'parse':
        return void this.#parse(node.argument, source);
      default:
        return void this.#walk(childrenOf(node), source);
    }
  }

  #reference({ name, steps, offset }: Reference, source: Source): Candidates {
    let value = this.#read(name);
    for (const step of steps) {
      if (step.type !== 'method') {
        value = entryOf(value, this.#keyOf(step, source));
        continue;
      }
      const { name: method, args } = step;
      const [argument = UNKNOWN, second = UNKNOWN] = this.#walk(args, source);
      const call = this.calls.get(step) ?? { method, args, place: { source, offset }, visits: [] };
      call.visits.push({ receiver: value });
      this.calls.set(step, call);
      const key = onlyText(argument);
      if (step === steps[0] && MAP_MUTATORS.has(method))
        this.#variables.set(name, withEntry(value, method === 'put' ? key : undefined, second));
      if (method === 'getRepository' && value.some(({ kind }) => kind === 'site'))
        value = anyOf(argument.map((named) => (named.kind === 'text' && this.#provided.get(named.text)) || UNKNOWN));
      else value = method === 'get' ? entryOf(value, key) : UNKNOWN;
    }
    return value;
  }

  #keyOf(step: ReferenceStep, source: Source): string | undefined {
    return step.type === 'index' ? onlyText(this.#evaluate(step.key, source)) : step.name;
  }

  #assign({ target, value }: Assignment, source: Source): void {
    const assigned = this.#evaluate(value, source) ?? UNKNOWN;
    const [step, deeper] = target.steps;
    if (!step) this.#variables.set(target.name, assigned);
    else if (deeper) this.#reference(target, source);
    else this.#variables.set(target.name, withEntry(this.#read(target.name), this.#keyOf(step, source), assigned));
  }

  #loop({ name, items, body }: ForeachLoop, source: Source): void {
    const lists = this.#evaluate(items, source) ?? UNKNOWN;
    const item = anyOf(lists.map((list) => (list.kind === 'list' ? list.items : UNKNOWN)));
    // A second pass sees what the first assigned. Inner loops get theirs from the outermost one.
    const passes = this.#loopDepth++ === 0 ? 2 : 1;
    for (let pass = 0; pass < passes; pass++)
      this.#maybe(() => this.#withBound([name], [item], () => this.#walk(body, source)));
    this.#loopDepth--;
  }

  #callMacro({ name, args, body }: MacroCall, source: Source): void {
    const values = this.#walk(args ?? [], source);
    const definitions = this.#macros.get(name) ?? new Map<Source, MacroDefinition>();
    const own = definitions.get(source);
    const callees = own ? [[source, own] as const] : [...definitions];
    if (callees.length > 0) {
      this.#oneOf(
        callees.map(([file, macro]) => () => {
          this.#withBound(macro.parameters, values, () => this.#follow(macro.body, file));
        }),
      );
    }
    if (body) this.#maybe(() => this.#walk(body, source));
  }

  #parse(argument: Expression, source: Source): void {
    this.#evaluate(argument, source);
    const path = literalText(argument);
    const parsed = path === undefined ? undefined : this.templates.find(path);
    const outline = parsed && this.templates.outlines.get(parsed);
    if (outline) this.#follow(outline.tree.body, parsed);
  }
}

export function traceCalls(templates: Templates): TracedCall[] {
  const tracer = new CallTracer(templates);
  tracer.run();
  return [...tracer.calls.values()];
}

import {
  ABSENT,
  anyOf,
  ANYTHING,
  anythingNamed,
  eitherOf,
  itemShapesOf,
  memberOf,
  onlyText,
  UNKNOWN,
} from '../../../check/shapes/shape.js';
import type { Member, Members, Shape, Shapes } from '../../../check/shapes/shape.js';
import type { Place, Source } from '../../../errors/source.js';
import type { ShapeScope } from '../../../check/shapes/scope.js';
import type { TemplateOutline } from '../engine/engine.js';
import { childrenOf, nodesIn, type SyntaxNode } from '../engine/outline.js';
import { BODY_CONTENT } from '../engine/run/body.js';
import { LoopStatus } from '../engine/run/scope.js';
import type { Assignment, Expression, ForeachLoop, IfBranch, MacroCall } from '../engine/syntax.js';
import type { MacroDefinition, Reference, ReferenceStep } from '../engine/syntax.js';
import { methodOfShape, propertyOfShape } from './members.js';

export interface Templates {
  readonly outlines: ReadonlyMap<Source, TemplateOutline>;
  /** The template that `#parse` runs for a literal path. */
  find(path: string): Source | undefined;
}

/** A `tested` value may be missing, as in a condition or after `$!`. One that is `passed` on may be tested later. */
export type Use = 'printed' | 'looped' | 'passed' | 'tested';

/** One reading of a reference, on one of the ways that lead to it. */
export interface ReferenceVisit {
  readonly reference: Reference;
  readonly source: Source;
  readonly scope: ShapeScope;
  /** What the templates have set or bound so far. */
  readonly locals: Members;
  /** Undefined if there is no such variable. */
  readonly variable: Member | undefined;
  readonly use: Use;
  /** Whether it is in a `#define`, which runs with the variables of the place where it is printed. */
  readonly isDeferred: boolean;
  /** The names that the conditions around it have tested. */
  readonly tested: ReadonlySet<string>;
}

export interface StepVisit {
  readonly step: ReferenceStep;
  readonly receiver: Shapes;
  readonly args: Shapes[];
  /** Those that the receiver's shapes have for the step. */
  readonly members: Member[];
}

export interface Observer {
  /** Returns the variable's value. */
  variable(visit: ReferenceVisit): Shapes;
  /** Returns the step's result. */
  step(visit: ReferenceVisit, step: StepVisit): Shapes;
}

/** Macros that call macros multiply the work, so one template follows only this many calls and includes. */
const MAX_FOLLOWED = 1000;
const MAX_DEPTH = 20;
const MAP_MUTATORS = new Set(['put', 'putAll', 'remove', 'clear']);
const NOTHING = memberOf(ABSENT);

const LOOP_STATUS: Shape = {
  kind: 'object',
  members: anythingNamed(Object.getOwnPropertyNames(LoopStatus.prototype)),
};
export const LOOP_VARIABLES: Members = new Map([
  ['foreach', memberOf([LOOP_STATUS])],
  ['velocityCount', ANYTHING],
  ['velocityHasNext', ANYTHING],
]);

/** The maps after one entry is set. With an unknown key, any entry may have changed. */
const withEntry = (maps: Shapes, key: string | undefined, value: Member): Shapes =>
  maps.map((map) => {
    if (map.kind !== 'map') return map;
    if (key === undefined || key.includes('$')) return { kind: 'map', others: () => UNKNOWN };
    return { ...map, items: undefined, members: new Map([...(map.members ?? []), [key, value]]) };
  });

/** Walks templates in running order, following values through `#set`, loops, macro parameters and `#parse`. */
export class TemplateWalk {
  /** The bodies of the templates and macros that have been walked. */
  readonly walked = new Set<SyntaxNode[]>();
  /** The templates that another has parsed. */
  readonly parsed = new Set<Source>();
  /** The paths given to `#parse` that are computed, with a `$` for each such part. */
  readonly computedPaths = new Set<string>();
  readonly #macros = new Map<string, Map<Source, MacroDefinition>>();
  readonly #running = new Set<SyntaxNode[]>();
  #scope: ShapeScope = { variables: new Map(), isComplete: false };
  #locals = new Map<string, Member>();
  #tested: ReadonlySet<string> = new Set();
  #use: Use = 'printed';
  #isDeferred = false;
  #followed = 0;
  #loopDepth = 0;

  constructor(
    private readonly templates: Templates,
    private readonly observer: Observer,
  ) {
    for (const [source, { tree }] of templates.outlines) {
      for (const macro of tree.macros) {
        const definitions = this.#macros.get(macro.name) ?? new Map<Source, MacroDefinition>();
        if (!definitions.has(source)) this.#macros.set(macro.name, definitions.set(source, macro));
      }
    }
  }

  /** Returns the variables that are set at its end. */
  run(body: SyntaxNode[], source: Source, scope: ShapeScope, locals: Members = new Map()): Members {
    this.#scope = scope;
    this.#locals = new Map(locals);
    this.#followed = 0;
    this.#follow(body, source);
    return this.#locals;
  }

  #read(name: string, locals = this.#locals): Member | undefined {
    return locals.get(name) ?? this.#scope.variables.get(name);
  }

  #follow(body: SyntaxNode[], source: Source): void {
    if (this.#running.has(body) || this.#running.size > MAX_DEPTH || ++this.#followed > MAX_FOLLOWED) return;
    this.#running.add(body);
    this.walked.add(body);
    this.#walk(body, source);
    this.#running.delete(body);
  }

  #walk(nodes: (SyntaxNode | undefined)[], source: Source): Shapes[] {
    return nodes.map((node) => (node && this.#evaluate(node, source)) ?? UNKNOWN);
  }

  /** All that is inside a test is part of it. */
  #as<T>(use: Use, walk: () => T): T {
    const before = this.#use;
    if (before !== 'tested') this.#use = use;
    const result = walk();
    this.#use = before;
    return result;
  }

  /** Walks each alternative from the current variables, then merges the results. */
  #oneOf(alternatives: (() => unknown)[]): void {
    const before = this.#locals;
    const outcomes = alternatives.map((walk) => {
      this.#locals = new Map(before);
      walk();
      return this.#locals;
    });
    this.#locals = new Map();
    const unset = this.#scope.isComplete ? NOTHING : ANYTHING;
    for (const name of new Set(outcomes.flatMap((outcome) => [...outcome.keys()])))
      this.#locals.set(name, eitherOf(outcomes.map((outcome) => this.#read(name, outcome) ?? unset)));
  }

  #maybe(walk: () => unknown): void {
    this.#oneOf([walk, () => undefined]);
  }

  #withBound(bound: Members, walk: () => void): void {
    const outer = [...bound.keys()].map((name) => [name, this.#locals.get(name)] as const);
    for (const [name, member] of bound) this.#locals.set(name, member);
    walk();
    for (const [name, member] of outer) {
      if (member) this.#locals.set(name, member);
      else this.#locals.delete(name);
    }
  }

  /** Undefined for a statement, and for an expression of which nothing is known. */
  #evaluate(node: SyntaxNode, source: Source): Shapes | undefined {
    switch (node.type) {
      case 'print':
        if (node.backslashes % 2 === 1) return undefined;
        return void this.#as(node.reference.quiet ? 'tested' : 'printed', () =>
          this.#reference(node.reference, source),
        );
      case 'reference':
        return this.#reference(node, source);
      case 'group':
        return this.#evaluate(node.operand, source);
      case 'string': {
        this.#walk(node.body, source);
        const text = node.body.map((part) => (part.type === 'text' ? part.text : '$')).join('');
        return [{ kind: 'text', text, place: { source, offset: node.offset } }];
      }
      case 'list': {
        const items = anyOf(this.#walk(node.items, source));
        return [{ kind: 'list', items: () => items }];
      }
      case 'map':
        return this.#map(node.entries, source);
      case 'set':
        return void this.#assign(node, source);
      case 'if':
        return void this.#branch(node.branches, source);
      case 'foreach':
        return void this.#loop(node, source);
      case 'define':
        this.#defer(node.body, source);
        return void this.#locals.set(node.name, memberOf(UNKNOWN, { source, offset: node.offset }));
      case 'call':
        return void this.#callMacro(node, source);
      case 'parse':
        return void this.#parse(node.argument, source);
      default:
        return void this.#walk(childrenOf(node), source);
    }
  }

  #defer(body: SyntaxNode[], source: Source): void {
    const before = this.#isDeferred;
    this.#isDeferred = true;
    this.#maybe(() => this.#walk(body, source));
    this.#isDeferred = before;
  }

  #map(entries: [Expression, Expression][], source: Source): Shapes {
    const pairs = entries.map((entry) => this.#as('passed', () => this.#walk(entry, source)));
    let map: Shapes = [{ kind: 'map', members: new Map(), sureness: 'partial', place: pairs[0]?.[0]?.[0]?.place }];
    for (const [key, value = UNKNOWN] of pairs) map = withEntry(map, onlyText(key), memberOf(value, key?.[0]?.place));
    return map;
  }

  #reference(reference: Reference, source: Source): Shapes {
    const { name, steps } = reference;
    const visit: ReferenceVisit = {
      reference,
      source,
      scope: this.#scope,
      locals: this.#locals,
      variable: this.#read(name),
      use: this.#use,
      isDeferred: this.#isDeferred,
      tested: this.#tested,
    };
    let value = this.observer.variable(visit);
    for (const step of steps) {
      const args = this.#walk(step.type === 'method' ? step.args : step.type === 'index' ? [step.key] : [], source);
      if (step === steps[0] && step.type === 'method' && MAP_MUTATORS.has(step.name))
        this.#setEntry(name, step.name === 'put' ? args[0] : undefined, args[1]);
      value = this.#step(visit, step, value, args);
    }
    return value;
  }

  #step(visit: ReferenceVisit, step: ReferenceStep, receiver: Shapes, args: Shapes[]): Shapes {
    const members = receiver.flatMap((shape) => {
      if (shape.kind === 'absent') return [];
      if (step.type === 'property') return propertyOfShape(shape, step.name) ?? [];
      return methodOfShape(shape, step.type === 'index' ? 'get' : step.name) ?? [];
    });
    return this.observer.step(visit, { step, receiver, args, members });
  }

  #setEntry(name: string, key: Shapes | undefined, value: Shapes = UNKNOWN): void {
    const map = this.#read(name);
    if (!map) return;
    const changed = withEntry(map.shapes(), onlyText(key), memberOf(value, key?.[0]?.place));
    this.#locals.set(name, { ...map, shapes: () => changed });
  }

  #assign({ target, value }: Assignment, source: Source): void {
    const assigned = this.#as('passed', () => this.#evaluate(value, source)) ?? UNKNOWN;
    const place: Place = { source, offset: target.offset };
    const [step, deeper] = target.steps;
    // Assigning no value leaves the old one.
    const kept = assigned.some(({ kind }) => kind === 'absent') ? (this.#read(target.name)?.shapes() ?? []) : [];
    if (!step) this.#locals.set(target.name, memberOf(anyOf([assigned, kept]), place));
    else if (deeper || step.type === 'method') this.#reference({ ...target, steps: target.steps.slice(0, -1) }, source);
    else {
      const key: Shapes | undefined =
        step.type === 'index' ? this.#evaluate(step.key, source) : [{ kind: 'text', text: step.name, place }];
      this.#setEntry(target.name, key, assigned);
    }
  }

  #branch(branches: IfBranch[], source: Source): void {
    const conditions = branches.map(({ condition }) => condition);
    const values = this.#as('tested', () => this.#walk(conditions, source));
    const outer = this.#tested;
    const names = nodesIn(conditions)
      .filter((node) => node.type === 'reference')
      .flatMap(({ name, steps }) => [name, ...steps.flatMap((step) => (step.type === 'index' ? [] : step.name))]);
    this.#tested = new Set([...outer, ...names]);
    // What a branch needs may come together with what its condition lacks.
    const isNeverTaken = (index: number): boolean => values[index]?.every(({ kind }) => kind === 'absent') ?? false;
    const bodies = [...branches.map(({ body }) => body), ...(conditions.at(-1) ? [[]] : [])];
    this.#oneOf(
      bodies.map(
        (body, index) => () => this.#as(isNeverTaken(index) ? 'tested' : this.#use, () => this.#walk(body, source)),
      ),
    );
    this.#tested = outer;
  }

  #loop({ name, items, body, offset }: ForeachLoop, source: Source): void {
    const lists = this.#as('looped', () => this.#evaluate(items, source));
    const bound = new Map([...LOOP_VARIABLES, [name, memberOf(itemShapesOf(lists ?? UNKNOWN), { source, offset })]]);
    // A second pass sees what the first assigned. Inner loops get theirs from the outermost one.
    const passes = this.#loopDepth++ === 0 ? 2 : 1;
    for (let pass = 0; pass < passes; pass++) this.#maybe(() => this.#withBound(bound, () => this.#walk(body, source)));
    this.#loopDepth--;
  }

  #callMacro({ name, args = [], body, offset }: MacroCall, source: Source): void {
    const values = this.#as('passed', () => this.#walk(args, source));
    const definitions = this.#macros.get(name) ?? new Map<Source, MacroDefinition>();
    const own = definitions.get(source);
    const callees = own ? [[source, own] as const] : [...definitions];
    const walkBody = (): void => this.#maybe(() => this.#walk(body ?? [], source));
    if (callees.length === 0) return body && walkBody();
    this.#oneOf(
      callees.map(([file, macro]) => () => {
        const bound = macro.parameters.map((parameter, index): [string, Member] => [
          parameter,
          memberOf(values[index] ?? UNKNOWN, { source, offset }),
        ]);
        this.#withBound(new Map([...bound, [BODY_CONTENT, ANYTHING]]), () => this.#follow(macro.body, file));
        if (!body) return;
        // The body runs inside the macro, and sees what that binds.
        const looped = nodesIn(macro.body).flatMap((node) => (node.type === 'foreach' ? [node.name] : []));
        const inner = [...macro.parameters, ...looped, ...(looped.length > 0 ? LOOP_VARIABLES.keys() : [])];
        this.#withBound(anythingNamed(inner), walkBody);
      }),
    );
  }

  #parse(argument: Expression, source: Source): void {
    const paths = (this.#as('passed', () => this.#evaluate(argument, source)) ?? UNKNOWN).map(({ text = '$' }) => text);
    this.#oneOf(
      paths.map((path) => () => {
        if (path.includes('$')) return this.computedPaths.add(path);
        const parsed = this.templates.find(path);
        const outline = parsed && this.templates.outlines.get(parsed);
        if (!outline) return;
        this.parsed.add(parsed);
        this.#follow(outline.tree.body, parsed);
      }),
    );
  }
}

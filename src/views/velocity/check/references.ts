import { ABSENT, anyOf, anythingNamed, eitherOf, mergeMembers, UNKNOWN } from '../../../check/shapes/shape.js';
import type { Members, Shapes } from '../../../check/shapes/shape.js';
import { NameMistakes, type Judge, type Miss, type Sureness } from '../../../check/shapes/name-mistakes.js';
import { placeAt, type Place, type Position, type Source } from '../../../errors/source.js';
import { memoize } from '../../../lazy/memoize.js';
import { once } from '../../../lazy/once.js';
import { addedKey, type ShapeScope, type TemplateInputs } from '../../../check/shapes/scope.js';
import type { ScopeAtOffset } from '../../view-check.js';
import { nodesIn, type SyntaxNode } from '../engine/outline.js';
import { BODY_CONTENT } from '../engine/run/body.js';
import { literalText, type Expression, type ReferenceStep, type Span } from '../engine/syntax.js';
import { parseLocation } from '../language-settings.js';
import { codeSpansIn } from './markup.js';
import { membersOf, methodOfShape, memberNamesOf, propertyOfShape } from './members.js';
import {
  LOOP_VARIABLES,
  TemplateWalk,
  type Observer,
  type StepVisit,
  type Templates,
  type ReferenceVisit,
} from './walk.js';

/** A method call in a template, with its receiver for each way in which it is reached. */
export interface TracedCall {
  method: string;
  args: Expression[];
  place: Place;
  receivers: Shapes[];
}

/** Files in which `$name` is likely to be another language's, or an example. */
const CODE_FILE = /\.(m?js|sh|md|markdown)$/;
const SETTERS = ['put', 'setProperty'];
const LEAST_SURE_FIRST: Sureness[] = ['partial', 'optional', 'fixed'];

/** The variables and the properties that some nodes set, and the names that their loops bind. */
function namesIn(nodes: SyntaxNode[]): Record<'set' | 'properties' | 'looped', Set<string>> {
  const set = new Set<string>();
  const properties = new Set<string>();
  const looped = new Set<string>();
  for (const node of nodesIn(nodes)) {
    if (node.type === 'define') set.add(node.name);
    if (node.type === 'foreach') looped.add(node.name);
    if (node.type === 'set') {
      const last = node.target.steps.at(-1);
      if (!last) set.add(node.target.name);
      else properties.add(addedKey(node.target.name, last.type === 'index' ? literalText(last.key) : last.name));
    }
    if (node.type !== 'reference') continue;
    for (const step of node.steps) {
      const name = step.type === 'method' && SETTERS.includes(step.name) && literalText(step.args[0]);
      if (name && node.name === 'context') set.add(name);
      else if (name) properties.add(addedKey(node.name, name));
    }
  }
  return { set, properties, looped };
}

/** Judges each reference in a site's templates by what the pages that lead to it provide. */
export class ReferenceCheck implements Observer {
  readonly nameMistakes = new NameMistakes();
  readonly calls = new Map<ReferenceStep, TracedCall>();
  readonly #names: ReturnType<typeof namesIn>;
  /** The names that a loop or a macro binds anywhere. */
  readonly #bound: ReadonlySet<string>;
  readonly #byName: ReadonlyMap<string, Source>;
  /** What follows bad syntax may be misread, and may set variables for other templates. */
  readonly #broken: ReadonlySet<Source>;
  readonly #codeSpans = memoize((file): Span[] => codeSpansIn(this.#byName.get(file)?.text ?? ''));

  constructor(
    private readonly templates: Templates,
    private readonly inputs: TemplateInputs,
  ) {
    const trees = [...templates.outlines.values()].map(({ tree }) => tree);
    this.#names = namesIn(trees.flatMap((tree) => [tree, ...tree.macros]).flatMap(({ body }) => body));
    const parameters = trees.flatMap(({ macros }) => macros).flatMap((macro) => macro.parameters);
    this.#bound = new Set([...this.#names.looped, ...parameters, ...LOOP_VARIABLES.keys(), BODY_CONTENT]);
    this.#broken = new Set(
      [...templates.outlines].flatMap(([source, { errors }]) => (errors.length > 0 ? source : [])),
    );
    this.#byName = new Map([...templates.outlines.keys()].map((source) => [source.name, source]));
  }

  /** Walks each page's template, and then whatever may be run in ways that cannot be followed. */
  run(observer: Observer = this): void {
    const { templates, inputs } = this;
    const walk = new TemplateWalk(templates, observer);
    const atEnd = new Map<Source, Members>();
    const run = (source: Source | undefined, scope: ShapeScope): void => {
      const outline = source && templates.outlines.get(source);
      if (outline) atEnd.set(source, walk.run(outline.tree.body, source, scope));
    };
    for (const { template, scope } of inputs.pages) run(this.#byName.get(template), scope);

    const bound = anythingNamed([...this.#names.set, ...this.#bound]);
    const widened = new Map<ShapeScope, ShapeScope>();
    const anywhere = ({ name }: Source): ShapeScope => {
      const scope = inputs.scopeOf(name);
      // A repository keeps its name, so that what is pulled from it is still checked.
      const repositories = (): Members =>
        new Map([...scope.variables].filter(([, one]) => one.shapes()[0]?.repository));
      if (!widened.has(scope))
        widened.set(scope, { ...scope, variables: new Map([...scope.variables, ...bound, ...repositories()]) });
      return widened.get(scope) ?? scope;
    };
    const included = new Set(
      [...templates.outlines.values()].flatMap(({ includes }) => includes.map((one) => templates.find(one.path))),
    );
    // Those that nothing includes come first, since they give the others their variables.
    const outlines = [...templates.outlines].sort(([a], [b]) => Number(included.has(a)) - Number(included.has(b)));
    for (const [source, { tree }] of outlines) {
      const mayBeChosen = inputs.choosesTemplates && !walk.parsed.has(source);
      const mayBeParsed = [...walk.computedPaths].some((path) => mayName(path, source));
      if (!walk.walked.has(tree.body) || mayBeChosen || mayBeParsed) run(source, anywhere(source));
    }
    // A macro that no walk reaches may still be called, for example from content in a database.
    for (const [source, { tree }] of outlines) {
      for (const macro of tree.macros.filter(({ body }) => !walk.walked.has(body))) {
        const locals = new Map([...(atEnd.get(source) ?? []), ...anythingNamed(macro.parameters)]);
        walk.run(macro.body, source, { ...anywhere(source), isComplete: false }, locals);
      }
    }
  }

  variable(visit: ReferenceVisit): Shapes {
    const { reference, source, scope, locals, variable, use, isDeferred, tested } = visit;
    const { name, offset } = reference;
    const place = { source, offset };
    const isTolerated = use === 'tested' || use === 'passed' || tested.has(name);
    // What any template sets may have been set by now, in content that was pulled for instance.
    if (variable ?? (this.#names.set.has(name) || (isDeferred && this.#bound.has(name)))) {
      this.nameMistakes.judge(place, undefined);
      const shapes = variable?.shapes() ?? (scope.isComplete && !isDeferred ? ABSENT : UNKNOWN);
      if (!isTolerated && tested.size === 0 && shapes.every(({ kind }) => kind === 'absent'))
        for (const absent of shapes) if (absent.place) this.nameMistakes.need(absent.place);
      return shapes;
    }
    const isInCode =
      CODE_FILE.test(source.name) ||
      this.#codeSpans(source.name).some(({ start, end }) => start < offset && offset < end);
    const isSure = scope.isComplete && !isInCode && this.#broken.size === 0;
    if (!scope.isComplete && this.inputs.isInModules(name)) {
      this.nameMistakes.judge(place, undefined);
      return UNKNOWN;
    }
    this.nameMistakes.judge(place, {
      code: 'variable-not-found',
      message: `nothing provides $${name}`,
      name,
      known: () => [...locals.keys(), ...scope.variables.keys()],
      sureness: isSure ? 'optional' : 'partial',
      isTolerated,
      isConditional: tested.size > 0,
    });
    return isSure ? [{ kind: 'absent', place }] : UNKNOWN;
  }

  step(visit: ReferenceVisit, stepVisit: StepVisit): Shapes {
    const { source, reference, use, tested } = visit;
    const { step, receiver, members } = stepVisit;
    if (step.type === 'method') {
      const place = { source, offset: reference.offset };
      const call = this.calls.get(step) ?? { method: step.name, args: step.args, place, receivers: [] };
      call.receivers.push(receiver);
      this.calls.set(step, call);
    }
    if (receiver.every(({ kind }) => kind === 'absent')) return receiver;
    if (step.type !== 'index') {
      const place = { source, offset: source.text.indexOf(step.name, step.offset) };
      const isAdded = [step.name, addedKey(reference.name, step.name)].some(
        (key) => this.#names.properties.has(key) || this.inputs.addedProperties.has(key),
      );
      const miss = members.length > 0 || isAdded ? undefined : missOf(visit, step, receiver);
      if (!miss && receiver.every(({ kind }) => kind === 'unknown')) this.nameMistakes.doubt(place);
      else this.nameMistakes.judge(place, miss);
      if (miss && miss.sureness !== 'partial') return [{ kind: 'absent', place }];
    }
    const isTolerated = use === 'tested' || (step.type === 'method' && tested.has(step.name));
    return resultOf(stepVisit, (place, miss) => this.nameMistakes.judge(place, miss && { isTolerated, ...miss }));
  }

  /** What is known at the reference that holds an offset, or else at the nearest one before it. */
  scopeAt(file: string, { line, column }: Position): ScopeAtOffset | undefined {
    const source = this.#byName.get(file);
    const tree = source && this.templates.outlines.get(source)?.tree;
    if (!tree) return undefined;
    // Content has the lines of its file, but not the offsets.
    const { offset } = placeAt(source, line, column);
    const references = nodesIn([tree, ...tree.macros].flatMap(({ body }) => body))
      .filter((node) => node.type === 'reference')
      .sort((a, b) => a.offset - b.offset);
    const holder = references.findLast((one) => one.offset <= offset && offset <= one.offset + one.text.length);
    const nearest = holder ?? references.findLast((one) => one.offset <= offset) ?? references[0];
    const step = holder?.steps.findLast((one) => one.offset <= offset);
    const scopes = new Set<Members>();
    const receivers: Shapes[] = [];
    const named: StepVisit['members'] = [];
    this.run({
      variable: ({ reference, scope, locals, variable }) => {
        if (reference === nearest) scopes.add(new Map(locals)).add(scope.variables);
        if (reference === holder && !step && variable) named.push(variable);
        return variable?.shapes() ?? UNKNOWN;
      },
      step: (_visit, one) => {
        if (one.step === step) {
          receivers.push(one.receiver);
          named.push(...one.members);
        }
        return resultOf(one, () => undefined);
      },
    });
    return {
      variables: nearest ? mergeMembers(scopes) : this.inputs.scopeOf(file).variables,
      members: step && membersOf([...new Set(receivers.flat())]),
      named: named.length > 0 ? eitherOf(named) : undefined,
    };
  }
}

function resultOf({ step, args, members }: StepVisit, judge: Judge): Shapes {
  if (step.type === 'property') return anyOf(members.map(({ shapes }) => shapes()));
  // Where the receiver may be something else, the arguments may be meant for that.
  const mayBeOther = members.some(({ call }) => !call);
  const doubting: Judge = (place, miss) => judge(place, mayBeOther ? undefined : miss);
  return anyOf(members.map(({ call, shapes }) => call?.(args, doubting) ?? shapes()));
}

/** Whether a path with computed parts may be that of a template. */
function mayName(location: string, { name }: Source): boolean {
  const { repository, path } = parseLocation(location);
  return repository === undefined && path.split('$').every((part) => name.includes(part));
}

function missOf(visit: ReferenceVisit, step: Exclude<ReferenceStep, { type: 'index' }>, receiver: Shapes): Miss {
  const { reference, source, use, tested } = visit;
  const { name } = step;
  const isCall = step.type === 'method';
  const shapes = receiver.filter(({ kind }) => kind !== 'absent');
  const owner = source.text.slice(reference.offset, source.text.indexOf(name, step.offset) - 1).replace(/[!{]/g, '');
  const lacks = isCall ? undefined : shapes.find((shape) => shape.lacks)?.lacks;
  const isOtherKind = shapes.some((shape) =>
    isCall ? propertyOfShape({ ...shape, others: undefined }, name) : methodOfShape(shape, name),
  );
  // A text may be followed by a full stop and more text, as in `$name.html`.
  const mayBeText = !isCall && !reference.text.includes('{') && shapes.every(({ kind }) => kind === 'text');
  const surenessOf = (): Sureness | undefined =>
    LEAST_SURE_FIRST.find((level) => shapes.some(({ sureness = 'fixed' }) => sureness === level));
  return {
    code: lacks ? 'key-not-found' : 'member-not-found',
    message: lacks ? `${lacks} "${name}"` : `${owner} has no ${isCall ? 'method' : 'property'} "${name}"`,
    name,
    known: once(() => memberNamesOf(shapes, isCall)),
    sureness: isOtherKind || (isCall && !name.startsWith('get')) ? 'fixed' : (surenessOf() ?? 'fixed'),
    isTolerated: use === 'tested' || tested.has(name) || (use !== 'printed' && !isCall),
    isConditional: tested.size > 0,
    hint: isOtherKind
      ? `Write ${name}${isCall ? ' without brackets' : '()'}.`
      : mayBeText
        ? `If ".${name}" is text, write \${${owner.slice(1)}}.${name}.`
        : undefined,
  };
}

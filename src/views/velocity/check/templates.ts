import type { Place, Source } from '../../../errors/source.js';
import type { ContentRepository } from '../../../content/repository.js';
import { repositoryNamed } from '../../../content/repositories.js';
import { hasContent } from '../../../content/has-content.js';
import type { LanguageCheck } from '../../template-view.js';
import type { ViewCheckContext } from '../../view-check.js';
import { contentSource } from '../content-source.js';
import type { TemplateOutline, VelocityEngine } from '../engine/engine.js';
import { literalText } from '../engine/syntax.js';
import { parseLocation, type VelocityLanguageSettings } from '../language-settings.js';
import { checkMacroCalls } from './macro-calls.js';
import { withoutComments } from './markup.js';
import { ReferenceCheck, type TracedCall } from './references.js';

/** The repositories on which a call is certainly made. None if a branch decides on the receiver, or it is unknown. */
function certainRepositories({ receivers }: TracedCall): ContentRepository[] {
  const certain = receivers.flatMap(([value, other]) => (value?.repository && !other ? [value.repository] : []));
  return certain.length === receivers.length ? [...new Set(certain)] : [];
}

/** Whether the call is `get($page.Path)`, in any spelling. */
function pullsOwnPath({ method, args: [argument] }: TracedCall): boolean {
  if (method !== 'get' || argument?.type !== 'reference' || argument.name !== 'page') return false;
  const [step, next] = argument.steps;
  if (!step || next || step.type === 'index') return false;
  return step.type === 'method' ? step.name === 'getPath' : step.name === 'path' || step.name === 'Path';
}

export function checkVelocity(
  context: ViewCheckContext,
  engine: VelocityEngine,
  settings: VelocityLanguageSettings,
  templates: readonly Source[],
): LanguageCheck {
  const libraries = context.findings.attempt(undefined, () => settings.libraries()) ?? [];
  const sources = new Set([...templates, ...libraries, ...context.contentTemplates.map(contentSource)]);
  const outlines = new Map([...sources].map((source) => [source, engine.inspect(source)]));
  const isOnlyPrinted = onlyPrintedTest([...outlines.values()]);
  for (const [source, outline] of outlines) {
    // A file that is printed verbatim need not be valid Velocity, and `##` starts no comment in it.
    const isVerbatim = outline.errors.length + outline.ignored.length > 0 && isOnlyPrinted(source);
    context.markup.push(isVerbatim ? source : withoutComments(source, outline));
    if (isVerbatim && outline.errors.length > 0) outlines.delete(source);
    else for (const error of outline.errors) context.findings.report(error, source.name);
  }
  const check = new TemplateCheck(context, settings, outlines);
  check.run();
  checkMacroCalls(context, settings, outlines);
  return check;
}

/** Makes a test for files that are used only by `#include` or by `get(path, false)`. */
function onlyPrintedTest(outlines: TemplateOutline[]): (source: Source) => boolean {
  const includes = outlines.flatMap((outline) => outline.includes);
  const unmerged = outlines
    .flatMap((outline) => outline.calls)
    .filter(
      ({ method, args: [, merged] }) => method === 'get' && merged?.type === 'constant' && merged.value === false,
    );
  return ({ name }) => {
    const isThis = (location: string): boolean => {
      const { path } = parseLocation(location);
      return `/${name}`.endsWith(path.startsWith('/') ? path : `/${path}`);
    };
    const uses = includes.filter(({ path }) => isThis(path));
    if (uses.length > 0) return uses.every(({ directive }) => directive === 'include');
    return unmerged.some(({ argument }) => isThis(argument));
  };
}

/** Checks the templates, content and repositories that are named by literals. */
class TemplateCheck implements LanguageCheck {
  readonly #byName: ReadonlyMap<string | undefined, Source>;
  /** Each call that pulls the page's own path, with the one repository that it is sure to be made on. */
  readonly #ownPulls: { place: Place; repository: ContentRepository }[] = [];
  readonly #references: ReferenceCheck;

  constructor(
    private readonly context: ViewCheckContext,
    private readonly settings: VelocityLanguageSettings,
    private readonly outlines: ReadonlyMap<Source, TemplateOutline>,
  ) {
    this.#byName = new Map([...outlines.keys()].map((source) => [source.name, source]));
    this.#references = new ReferenceCheck({ outlines, find: (path) => this.#find(path) }, context.inputs);
  }

  readonly scopeAt: LanguageCheck['scopeAt'] = (file, position) => this.#references.scopeAt(file, position);

  run(): void {
    const { outlines } = this;
    const { findings } = this.context;
    for (const { includes } of outlines.values())
      for (const { path, place } of includes) findings.attempt(place, () => this.#checkInclude(path, place));
    this.#references.run();
    this.#references.nameMistakes.reportTo(findings);
    for (const call of this.#references.calls.values()) {
      const [repository, other] = pullsOwnPath(call) ? certainRepositories(call) : [];
      // With several, the repository depends on the template that parses this one.
      if (repository && !other) this.#ownPulls.push({ place: call.place, repository });
      findings.attempt(call.place, () => this.#checkCall(call));
    }
  }

  /** The repositories from which a template is sure to pull the page's own path. */
  pulledBy(template: Source | undefined, seen = new Set<Source>()): ContentRepository[] {
    const source = this.#byName.get(template?.name);
    const outline = source && !seen.has(source) && this.outlines.get(source);
    if (!outline || outline.errors.length > 0) return [];
    seen.add(source);
    const alwaysRuns = ({ place }: { place: Place }): boolean =>
      place.source === source && !outline.conditional.has(place.offset);
    return [
      ...this.#ownPulls.filter(alwaysRuns).map(({ repository }) => repository),
      ...outline.includes
        .filter((include) => include.directive === 'parse' && alwaysRuns(include))
        .flatMap(({ path }) => this.pulledBy(this.#find(path), seen)),
    ];
  }

  /** Looks in every locale. A template that cannot be read has been reported already. */
  #find(location: string): Source | undefined {
    const { repository, path } = parseLocation(location);
    return repository === undefined ? this.#byName.get(this.#nameOf(path)) : undefined;
  }

  #nameOf(path: string): string | undefined {
    return this.settings.templates.inAnyLocale(path, this.context.locales)?.name;
  }

  #checkInclude(location: string, place: Place): void {
    const { repository, path } = parseLocation(location);
    if (repository !== undefined)
      this.#requireContent(repositoryNamed(this.context.repositories, repository), path, place);
    else if (!this.#nameOf(path)) throw this.settings.templates.notFound(path, path);
  }

  #checkCall(call: TracedCall): void {
    const { method, args, place } = call;
    const argument = literalText(args[0]);
    if (method !== 'get' || argument === undefined) return;
    for (const repository of certainRepositories(call)) this.#requireContent(repository, argument, place);
  }

  /** Content may be missing if the same template tests for it. */
  #requireContent(repository: ContentRepository, path: string, { source }: Place): void {
    const isTested = this.outlines
      .get(source)
      ?.calls.some(({ method, argument }) => argument === path && (method === 'exists' || method === 'entry'));
    if (!isTested && !hasContent(repository, path)) throw repository.notFound(path);
  }
}

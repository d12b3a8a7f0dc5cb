import type { Findings } from '../../../check/findings.js';
import type { Place } from '../../../errors/source.js';
import type { Locale } from '../../../locales/locale.js';
import { referencesOf } from '../load/bindings.js';
import { requireScript } from '../load/scripts.js';
import { lateScopeAt } from '../load/static-scope.js';
import { findClassNear } from '../lookup/find-class.js';
import type { Origin } from '../lookup/namespace.js';
import { requireBuiltInBean } from '../run/beans.js';
import { requireNamed } from '../run/bindings.js';
import type { Definition } from '../run/model.js';
import { ParameterTable } from '../run/parameter-table.js';
import { compileExpression } from '../syntax/ognl/expression.js';

/** The literal values of one parameter of these framework components, where none of `unless` is bound. */
export function* literalsGivenTo(
  types: RegExp,
  parameter: string,
  { placements, specification }: Definition,
  unless: readonly string[] = [],
): Generator<[name: string, Place | undefined]> {
  for (const placement of placements.values()) {
    const { id, definition, place, tagName } = placement;
    if (!definition.framework || !types.test(definition.name) || tagName === undefined) continue;
    if (specification.components.some(({ name, inheritedBindings }) => name === id && inheritedBindings.length > 0))
      continue;
    const { formal } = placement.bindingsWithin(new ParameterTable());
    const name = formal.get(parameter)?.literal;
    if (name && !unless.some((other) => formal.has(other))) yield [name, place];
  }
}

function checkBeansAndComponents(definition: Definition, origin: Origin, findings: Findings): void {
  const { specification, catalog, beans, placements } = definition;
  for (const bean of specification.beans) {
    findings.attempt(bean.place, () => findClassNear(bean.className, origin) ?? requireBuiltInBean(bean, catalog));
  }
  for (const { prefix, name, place } of referencesOf(definition)) {
    // A declaration that has a mistake has been reported.
    if (specification.skippedNames.has(name)) continue;
    if (prefix === 'bean') findings.attempt(place, () => requireNamed(beans, name, 'bean', place));
    else if (prefix === 'component' && !specification.components.some((declared) => declared.name === name))
      findings.attempt(place, () => requireNamed(placements, name, 'component', place));
  }
}

/** Finds what a request would miss only when it reads it: beans, components, scripts, pages and key expressions. */
export function checkDeclarations(definition: Definition, origin: Origin, locale: Locale, findings: Findings): void {
  const { specification, catalog } = definition;
  checkBeansAndComponents(definition, origin, findings);
  const injected = specification.injections.filter(({ type }) => type === 'script');
  const scripts = injected.map(({ object, place }) => [object, place] as const);
  for (const [script, place] of [...scripts, ...literalsGivenTo(/^Script$/, 'script', definition)]) {
    findings.attempt(place, () => requireScript(script, definition, locale, place));
  }
  const links = /^(PageLink|ExternalLink|Frame)$/;
  for (const [target, place] of literalsGivenTo(links, 'page', definition, ['namespace', 'disabled'])) {
    if (catalog.settings.pageRoot.find(`${target}.xml`)) continue;
    findings.attempt(place, () => catalog.requirePage(target, locale));
  }
  for (const [text, place] of literalsGivenTo(/^For$/, 'keyExpression', definition)) {
    if (place) findings.attempt(place, () => compileExpression(text, place, lateScopeAt(origin)));
  }
}

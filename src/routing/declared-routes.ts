import { METHODS } from 'node:http';
import { parseRoutePattern, type RoutePattern } from '../urls/route-pattern.js';
import { SiteError } from '../errors/site-error.js';
import { didYouMean } from '../errors/suggest.js';
import { oneOf, required, TEXT, type ElementRule } from '../xml/element-rule.js';
import { isTypoOf } from '../xml/vocabulary.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import type { RestAnswer } from '../exchange/route.js';
import { RouteTarget } from './route-target.js';

/** Open, since all else in it is the action's own configuration. */
export const ROUTE: ElementRule = {
  attributes: { path: required(TEXT), method: TEXT, action: TEXT, page: TEXT },
  repeats: true,
  open: true,
};

export const REDIRECT: ElementRule = {
  attributes: { from: required(TEXT), to: required(TEXT), status: oneOf('301', '302', '303', '307', '308') },
  repeats: true,
};

/** A `<route>` or a `<redirect>`, as it was read. */
export interface DeclaredRoute {
  readonly element: XmlElement;
  readonly pattern: RoutePattern;
  /** Empty for every method. */
  readonly methods: readonly string[];
  readonly page?: RouteTarget;
  readonly redirect?: RouteTarget;
  readonly rest?: RestAnswer;
}

export function methodsOf(route: XmlElement): string[] {
  const methods = (route.attribute('method') ?? '').toUpperCase().match(/[^\s,|]+/g) ?? [];
  const unknown = methods.find((method) => !METHODS.includes(method));
  if (unknown === undefined) return methods;
  throw new SiteError('invalid-route', `"${unknown}" is not an HTTP method`, {
    place: placeOf(route, 'method'),
    hint: didYouMean(unknown, METHODS) || 'List methods like "GET, POST", or leave the attribute out to take them all.',
  });
}

/** Other attributes are the action's, but `methods` or `acton` would leave the route open without a word. */
function refuseTypos(route: XmlElement): void {
  for (const right of ['method', 'action', 'page'].filter((name) => route.attribute(name) === undefined)) {
    const typo = route.getAttributeNames().find((name) => name !== 'path' && isTypoOf(name, right));
    if (typo === undefined) continue;
    throw new SiteError('unknown-attribute', `<route> has no attribute "${typo}"`, {
      place: placeOf(route, typo),
      hint: `Did you mean "${right}"?`,
    });
  }
}

export function readRoute(element: XmlElement): DeclaredRoute {
  refuseTypos(element);
  const pattern = parseRoutePattern(element.attribute('path') ?? '', placeOf(element, 'path'));
  const page = element.attribute('page') ? new RouteTarget(element, 'page', pattern) : undefined;
  if (page ?? element.attribute('action')) return { element, pattern, methods: methodsOf(element), page };
  throw new SiteError('invalid-route', '<route> needs an action or a page', { place: placeOf(element) });
}

export function readRedirect(element: XmlElement): DeclaredRoute {
  const pattern = parseRoutePattern(element.attribute('from') ?? '', placeOf(element, 'from'));
  return { element, pattern, methods: [], redirect: new RouteTarget(element, 'to', pattern) };
}

/** The path of a route that has no parameters. */
export function literalPathOf({ pattern: [first, second] }: DeclaredRoute): string | undefined {
  return typeof first === 'string' && second === undefined ? first : undefined;
}

import type * as PathToRegexp from 'path-to-regexp';
import { lazyPackage } from '../lazy/lazy-package.js';
import { percentDecoded } from './paths.js';
import { messageOf, SiteError } from '../errors/site-error.js';
import type { Place } from '../errors/source.js';

/** The parser that @koa/router uses. */
export const pathToRegexp = lazyPackage<typeof PathToRegexp>('path-to-regexp');

export interface RouteParameter {
  readonly name: string;
  /** Matches one or more segments, including the slashes between them. */
  readonly isWildcard: boolean;
  /** What the whole value must match. */
  readonly constraint?: RegExp;
}

/** Literal text and parameters, in order. */
export type RoutePattern = readonly (string | RouteParameter)[];

export type Params = Readonly<Record<string, string>>;

/** JAX-RS, whose templates JPublish uses, writes a parameter as `{id}` and a constraint as `{id: [0-9]+}`. */
const BRACED = /\\[^]|\{\s*([A-Za-z_][\w-]*)\s*(?::((?:[^{}]|\{[^{}]*\})+))?\}/g;
/** The router would take letters beyond ASCII, and `$`, as part of a name. */
const NAME = /\\[^]|([:*])([A-Za-z_]\w*)/g;
/** The router reserves these, but in a site's paths and URLs they stand for themselves. */
const RESERVED = /\\[^]|([()[\]+?!]|(?<!\/):(?!"))/g;

const SYNTAX = 'A parameter is :name, {name} or *name. Put \\ before a character that stands for itself.';

export const patternError = (written: string, cause: string, place: Place | undefined, hint = SYNTAX): SiteError =>
  new SiteError('invalid-route', `"${written}" ${cause}`, { place, hint });

export const parametersOf = (pattern: RoutePattern): RouteParameter[] =>
  pattern.filter((part) => typeof part !== 'string');

function constraintOf(expression: string, place: Place | undefined): RegExp {
  try {
    return new RegExp(`^(?:${expression})$`, 'u');
  } catch (error) {
    throw patternError(expression, 'is not a regular expression', place, messageOf(error));
  }
}

/** Splits a path or a URL at its parameters. The text between them stays as it was written. */
export function splitAtParameters(written: string, place: Place | undefined): RoutePattern {
  const constraints = new Map<string, RegExp>();
  const inRouterSyntax = written
    .replace(BRACED, (found, name?: string, expression: string = '') => {
      if (!name) return found;
      if (/^\.[*+]$/.test(expression.trim())) return `*"${name}"`;
      if (expression) constraints.set(name, constraintOf(expression.trim(), place));
      return `:"${name}"`;
    })
    .replace(NAME, (found, sign?: string, name?: string) => (sign ? `${sign}"${name}"` : found));
  if (/[:*]"[\w-]+"\(/.test(inRouterSyntax))
    throw patternError(written, 'has a ( after a parameter', place, 'Write a constraint as {id: [0-9]+}.');
  const escaped = inRouterSyntax.replace(RESERVED, (found, reserved?: string) => (reserved ? `\\${reserved}` : found));
  let tokens: PathToRegexp.Token[];
  try {
    ({ tokens } = pathToRegexp().parse(escaped));
  } catch {
    throw patternError(written, 'has a :, *, \\ or brace that is part of no parameter', place);
  }
  return tokens.map((token) => {
    if (token.type === 'text') return token.value;
    if (token.type === 'group') throw patternError(written, 'has a { that is part of no parameter', place);
    return { name: token.name, isWildcard: token.type === 'wildcard', constraint: constraints.get(token.name) };
  });
}

/** A pattern for canonical paths. Its text is decoded, since it may have been copied from a browser's address bar. */
export function parseRoutePattern(written: string, place: Place | undefined): RoutePattern {
  if (/^[a-z]+:\/\//i.test(written)) throw patternError(written, 'is a URL', place, 'Write only its path.');
  const parts = splitAtParameters(`/${written}`, place);
  const names = new Set<string>();
  return parts.map((part, index) => {
    if (typeof part === 'string') {
      if (/[?#]/.test(part))
        throw patternError(written, 'has a ? or a #', place, 'Only the path is matched, and no part is optional.');
      const text = percentDecoded(part).normalize().replace(/\/+/g, '/');
      if (/[\p{Cc}\\]|\/\.\.?\//u.test(index === parts.length - 1 ? `${text}/` : text))
        throw patternError(written, 'fits no path', place, 'A path has no . or .. segment and no backslash.');
      return text;
    }
    if (names.has(part.name)) throw patternError(written, `has the parameter "${part.name}" twice`, place);
    if (typeof parts[index - 1] !== 'string')
      throw patternError(written, `needs text before the parameter "${part.name}"`, place);
    names.add(part.name);
    return part;
  });
}

import { percentDecoded } from './paths.js';
import { messageOf, SiteError } from '../errors/site-error.js';
import type { Place } from '../errors/source.js';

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

const TOKEN =
  /\\(?<escaped>[^])|(?<sign>[:*])(?<name>[A-Za-z_]\w*)|\{\s*(?<braced>[A-Za-z_][\w-]*)\s*(?::(?<expression>(?:[^{}]|\{[^{}]*\})+))?\}|[^]/gu;

const SYNTAX = 'A parameter is :name, {name} or *name. Put \\ before a character that stands for itself.';

export const patternError = (written: string, cause: string, place: Place | undefined, hint = SYNTAX): SiteError =>
  new SiteError('invalid-route', `"${written}" ${cause}`, { place, hint });

export const parametersOf = (pattern: RoutePattern): RouteParameter[] =>
  pattern.filter((part) => typeof part !== 'string');

/** JAX-RS, whose templates JPublish uses, writes a constraint as `{id: [0-9]+}`. */
function bracedParameter(name: string, expression: string | undefined, place: Place | undefined): RouteParameter {
  if (expression === undefined) return { name, isWildcard: false };
  if (/^\.[*+]$/.test(expression)) return { name, isWildcard: true };
  try {
    return { name, isWildcard: false, constraint: new RegExp(`^(?:${expression})$`, 'u') };
  } catch (error) {
    throw patternError(expression, 'is not a regular expression', place, messageOf(error));
  }
}

/** Splits a path or a URL at its parameters. The text between them stays as it was written. */
export function splitAtParameters(written: string, place: Place | undefined): RoutePattern {
  const parts: (string | RouteParameter)[] = [];
  for (const { 0: token, groups = {} } of written.matchAll(TOKEN)) {
    const { escaped, sign, name, braced, expression } = groups;
    const last = parts.at(-1);
    if (name) parts.push({ name, isWildcard: sign === '*' });
    else if (braced) parts.push(bracedParameter(braced, expression?.trim(), place));
    else if ('*{}\\'.includes(token)) throw patternError(written, `has a ${token} that is part of no parameter`, place);
    else if (token === ':' && typeof last === 'string' && last.endsWith('/'))
      throw patternError(written, 'has a parameter with no name', place);
    else if (token === '(' && typeof last === 'object')
      throw patternError(written, 'has a ( after a parameter', place, 'Write a constraint as {id: [0-9]+}.');
    else if (typeof last === 'string') parts[parts.length - 1] = last + (escaped ?? token);
    else parts.push(escaped ?? token);
  }
  return parts;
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

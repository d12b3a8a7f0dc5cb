import { SiteError } from '../../errors/site-error.js';
import type { Place } from '../../errors/source.js';
import { didYouMean, hasSameLetters, nearestName } from '../../errors/suggest.js';
import type { Findings } from '../findings.js';

/**
 * What it means that a name is not among the known ones.
 *
 * - `required`: the request fails.
 * - `fixed`: there can be no such name.
 * - `optional`: there is none now, but a template may test for it.
 * - `partial`: there may be others, so only a plain misspelling counts.
 */
export type Sureness = 'required' | 'fixed' | 'optional' | 'partial';

/** A name that was looked for and not found. */
export interface Miss {
  readonly code: string;
  readonly message: string;
  readonly name: string;
  readonly known: () => Iterable<string>;
  readonly sureness: Sureness;
  /** Its author allows for there being no value, or nothing breaks without one. */
  readonly isTolerated?: boolean;
  readonly hint?: string;
}

/** Takes the outcome of looking a name up: undefined if it was found. */
export type Judge = (place: Place | undefined, miss: Miss | undefined) => void;

/** Whether two names are more likely one word mistyped than two words, as `date` and `data` or `tag` and `tags` are. */
function isSlip(name: string, other: string): boolean {
  const [short = '', long = ''] = [name.toLowerCase(), other.toLowerCase()].sort((a, b) => a.length - b.length);
  if (short === long) return name !== other;
  if (long.length < 4 || long === `${short}s` || short.replace(/\d/g, '') === long.replace(/\d/g, '')) return false;
  const isWithin = (edits: number): boolean => nearestName(short, [long], edits) !== undefined;
  if (hasSameLetters(short, long)) return isWithin(2);
  return short[0] === long[0] && long.length >= (short.length === long.length ? 6 : 5) && isWithin(1);
}

/** A template runs for many pages. A name is a mistake only if it is found for none of them. */
export class Verdicts {
  readonly #misses = new Map<string, { place: Place; miss: Miss }>();
  readonly #found = new Set<string>();

  readonly judge: Judge = (place, miss) => {
    if (!place) return;
    const key = `${place.offset} ${place.source.name}`;
    if (!miss) this.#found.add(key);
    else if (miss.sureness === 'partial' || !this.#misses.has(key)) this.#misses.set(key, { place, miss });
  };

  reportTo(findings: Findings): void {
    for (const [key, { place, miss }] of this.#misses) {
      if (this.#found.has(key)) continue;
      const { code, message, name, sureness, isTolerated } = miss;
      const known = [...miss.known()].filter((other) => other !== name);
      const meant = known.find((other) => isSlip(name, other));
      const isDoubtful = sureness === 'partial' || (sureness === 'optional' && isTolerated);
      if (isDoubtful && meant === undefined) continue;
      const isError = sureness === 'required' || (meant !== undefined && !isDoubtful && !isTolerated);
      const hint = miss.hint ?? didYouMean(name, meant === undefined ? known : [meant]);
      findings.report(new SiteError(code, message, { place, hint }), place, isError ? 'error' : 'warning');
    }
  }
}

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
  /** It is inside an `#if`. */
  readonly isConditional?: boolean;
  readonly hint?: string;
}

/** Takes the outcome of looking a name up: undefined if it was found. */
export type Judge = (place: Place | undefined, miss: Miss | undefined) => void;

/** Whether two names are more likely one word mistyped than two words, as `date` and `data` or `page` and `pager` are. */
function isSlip(name: string, other: string): boolean {
  const [short = '', long = ''] = [name.toLowerCase(), other.toLowerCase()].sort((a, b) => a.length - b.length);
  if (short === long) return name !== other;
  const isInflected = ['s', 'd', 'r'].some((ending) => long === short + ending);
  if (long.length < 4 || isInflected || short.replace(/\d/g, '') === long.replace(/\d/g, '')) return false;
  const isWithin = (edits: number): boolean => nearestName(short, [long], edits) !== undefined;
  if (hasSameLetters(short, long)) return isWithin(2);
  return short[0] === long[0] && long.length >= (short.length === long.length ? 6 : 5) && isWithin(1);
}

/** What came of looking up the name at one place, on all the ways that lead there. */
interface Outcome {
  readonly place: Place;
  readonly misses: Miss[];
  isFound: boolean;
  /** On some way, nothing was known of where it was looked for. */
  isUnsure: boolean;
  /** Its value was handed on, to where one is needed. */
  isNeeded: boolean;
}

/** A template runs for many pages. A name is a mistake only if it is found for none of them. */
export class NameMistakes {
  readonly #outcomes = new Map<string, Outcome>();

  readonly judge: Judge = (place, miss) => {
    if (!place) return;
    const outcome = this.#at(place);
    if (!miss) outcome.isFound = true;
    else if (!outcome.isFound) outcome.misses.push(miss);
    if (miss?.sureness === 'partial') outcome.isUnsure = true;
  };

  doubt(place: Place): void {
    this.#at(place).isUnsure = true;
  }

  need(place: Place): void {
    this.#at(place).isNeeded = true;
  }

  reportTo(findings: Findings): void {
    for (const { place, misses, isFound, isUnsure, isNeeded } of this.#outcomes.values()) {
      // A condition may keep a name for the ways of which nothing is known.
      const sure = misses.filter((one) => one.sureness !== 'partial' && !(isUnsure && one.isConditional));
      const miss = sure.find((one) => !one.isTolerated) ?? sure[0] ?? misses[0];
      if (isFound || !miss) continue;
      const { code, message, name, sureness } = miss;
      const known = [...new Set(misses.flatMap((one) => [...one.known()]))].filter((other) => other !== name);
      const meant = known.find((other) => isSlip(name, other));
      const isTolerated = miss.isTolerated && !isNeeded;
      const isDoubtful = sure.length === 0 || (sureness === 'optional' && isTolerated);
      if (isDoubtful && meant === undefined) continue;
      const isError = sureness === 'required' || (meant !== undefined && !isDoubtful && !isTolerated);
      const nearest = meant ?? nearestName(name, known, name.length < 6 ? 1 : 2);
      const hint = miss.hint ?? (nearest && didYouMean(nearest, [nearest]));
      findings.report(new SiteError(code, message, { place, hint }), place, isError ? 'error' : 'warning');
    }
  }

  #at(place: Place): Outcome {
    const key = `${place.offset} ${place.source.name}`;
    const outcome = this.#outcomes.get(key) ?? { place, misses: [], isFound: false, isUnsure: false, isNeeded: false };
    this.#outcomes.set(key, outcome);
    return outcome;
  }
}

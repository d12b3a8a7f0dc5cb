import { copyContent, scriptContent } from './content-state.js';
import type { OutputKind } from './escapers.js';
import { advanceMarkup, simplifyMarkup, startIn, type MarkupState } from './markup-state.js';
import { escaperAt, type SpotEscaper } from './spot-escaper.js';

const spots: Spot[] = [];
const spotsByState = new Map<string, Spot>();
const REMEMBERED_LENGTH = 12;
const REMEMBERED_MOVES = 200;

/**
 * A kind of position in a response, such as "in a query, in a double-quoted attribute". There are few of them and each
 * exists once, so compiled code can compare them by number.
 */
export class Spot {
  readonly id = spots.push(this) - 1;
  readonly escaper: SpotEscaper;
  readonly #state: MarkupState;
  readonly #moves = new Map<string, Spot>();

  private constructor(state: MarkupState) {
    this.#state = state;
    this.escaper = escaperAt(state);
  }

  static of(state: MarkupState): Spot {
    simplifyMarkup(state);
    const key = JSON.stringify(state);
    let spot = spotsByState.get(key);
    if (!spot) spotsByState.set(key, (spot = new Spot(state)));
    return spot;
  }

  /** Just after `name=`, where no quote has come. */
  get awaitsValue(): boolean {
    return this.#state.mode === 'beforeValue';
  }

  /** The spot that `text` leads to from here. */
  after(text: string): Spot {
    const { mode } = this.#state;
    if (this === PLAIN || text === '' || (mode === 'text' && !text.includes('<'))) return this;
    if (text.length > REMEMBERED_LENGTH) return this.#follow(text);
    let next = this.#moves.get(text);
    if (!next) {
      if (this.#moves.size >= REMEMBERED_MOVES) this.#moves.clear();
      this.#moves.set(text, (next = this.#follow(text)));
    }
    return next;
  }

  #follow(text: string): Spot {
    const state = { ...this.#state, content: copyContent(this.#state.content) };
    advanceMarkup(state, text);
    return Spot.of(state);
  }
}

/** Where nothing is escaped. */
export const PLAIN = Spot.of(startIn('bare'));

/** Where each kind of response starts. */
export const FIRST_SPOT: Readonly<Record<OutputKind, Spot>> = {
  plain: PLAIN,
  markup: Spot.of(startIn('text')),
  json: Spot.of(startIn('bare', scriptContent('json'))),
  script: Spot.of(startIn('bare', scriptContent('script'))),
  style: Spot.of(startIn('bare', { language: 'style' })),
};

export function spotById(id: number): Spot {
  return spots[id] as Spot;
}

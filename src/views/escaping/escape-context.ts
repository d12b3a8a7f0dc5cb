import { copyContent, scriptContent } from './content-state.js';
import type { OutputKind } from './escapers.js';
import { advanceMarkup, simplifyMarkup, startIn, type MarkupState } from './markup-state.js';
import { escaperAt, type ContextEscaper } from './context-escaper.js';

const contexts: EscapeContext[] = [];
const contextsByState = new Map<string, EscapeContext>();
const MAX_CACHED_TEXT_LENGTH = 80;
const MAX_CACHED_TRANSITIONS = 200;

/**
 * A kind of position in a response, such as "in a query, in a double-quoted attribute". There are few of them and each
 * exists once, so compiled code can compare them by number.
 */
export class EscapeContext {
  readonly id = contexts.push(this) - 1;
  readonly escaper: ContextEscaper;
  readonly #state: MarkupState;
  readonly #transitions = new Map<string, EscapeContext>();

  private constructor(state: MarkupState) {
    this.#state = state;
    this.escaper = escaperAt(state);
  }

  static of(state: MarkupState): EscapeContext {
    simplifyMarkup(state);
    const key = JSON.stringify(state);
    let context = contextsByState.get(key);
    if (!context) contextsByState.set(key, (context = new EscapeContext(state)));
    return context;
  }

  /** True just after `name=`, before any opening quote. */
  get awaitsValue(): boolean {
    return this.#state.mode === 'beforeValue';
  }

  get isInScript(): boolean {
    return 'script' in this.#state.content;
  }

  /** The escape context after `text` is appended. */
  after(text: string): EscapeContext {
    const { mode } = this.#state;
    if (this === PLAIN || text === '' || (mode === 'text' && !text.includes('<'))) return this;
    if (text.length > MAX_CACHED_TEXT_LENGTH) return this.#follow(text);
    let next = this.#transitions.get(text);
    if (!next) {
      if (this.#transitions.size >= MAX_CACHED_TRANSITIONS) this.#transitions.clear();
      // A copy, since a text that was cut from a longer one keeps all of that in memory.
      this.#transitions.set(Buffer.from(text, 'utf16le').toString('utf16le'), (next = this.#follow(text)));
    }
    return next;
  }

  #follow(text: string): EscapeContext {
    const state = { ...this.#state, content: copyContent(this.#state.content) };
    advanceMarkup(state, text);
    return state.mode === 'text' && this.#state.mode === 'text' ? this : EscapeContext.of(state);
  }
}

/** Where nothing is escaped. */
export const PLAIN = EscapeContext.of(startIn('bare'));

/** Where each kind of response starts. */
export const INITIAL_CONTEXT: Readonly<Record<OutputKind, EscapeContext>> = {
  plain: PLAIN,
  // These three are escaped by `finishPage`.
  csv: PLAIN,
  tsv: PLAIN,
  contentLines: PLAIN,
  markup: EscapeContext.of(startIn('text')),
  json: EscapeContext.of(startIn('bare', scriptContent('json'))),
  script: EscapeContext.of(startIn('bare', scriptContent('script'))),
  style: EscapeContext.of(startIn('bare', { language: 'style' })),
};

export function escapeContextById(id: number): EscapeContext {
  return contexts[id] as EscapeContext;
}

import { locate, SiteError } from '../../errors/site-error.js';
import type { Exchange } from '../../exchange/exchange.js';
import type { Markup } from '../../views/escaping/markup.js';
import { andThen, orElse, type MaybePromise } from '../../views/maybe-promise.js';
import type { Document } from '../entries/document.js';
import type { Entry } from '../entries/entry.js';
import type { RunShortcode } from '../shortcodes/body.js';
import { templatePathOf, variablesOf } from '../shortcodes/shortcodes.js';

/** Runs a template with variables of its own in front of the request's. */
export type RunInRequest = (path: string, variables: Map<string, unknown>, exchange: Exchange) => MaybePromise<Markup>;

/** A shortcode may pull an entry that calls it again. Each waits for the next, so no stack would overflow. */
const MAX_OPEN_CALLS = 20;
const openCalls = new WeakMap<Exchange, Map<Document, number>>();

/** Runs one document's shortcodes during a request. An error names the call as well as the template. */
export function shortcodeRunner(
  run: RunInRequest,
  document: Document,
  entry: () => Entry | null,
  exchange: Exchange,
): RunShortcode {
  function count(change: number): number {
    const counts = openCalls.get(exchange) ?? new Map<Document, number>();
    const open = (counts.get(document) ?? 0) + change;
    openCalls.set(exchange, counts.set(document, open));
    return open;
  }

  return (input) =>
    orElse(
      () => {
        if (count(1) > MAX_OPEN_CALLS)
          throw new SiteError('shortcode-loop', `the shortcode "${input.name}" includes the entry that calls it`);
        return andThen(run(templatePathOf(input.name), variablesOf(input, entry()), exchange), (output) => {
          count(-1);
          return output;
        });
      },
      (error) => {
        count(-1);
        // In an entry that is a template, the offset is one in its output.
        const offset = document.bodyStart + (document.template ? 0 : input.offset);
        throw locate(error, { source: document.stored.source, offset });
      },
    );
}

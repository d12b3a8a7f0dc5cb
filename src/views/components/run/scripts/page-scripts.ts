import type { Markup } from '../../../escaping/markup.js';
import { finallyDo, whenReady, type Pending } from '../../../maybe-promise.js';
import type { Exchange } from '../../../../exchange/exchange.js';
import { UniqueNames } from '../../syntax/unique-names.js';
import type { Component, PageRun } from '../model.js';

/** What the scripts of one page share. */
export class PageScripts {
  /** Whole `<script>` elements, in the order of the page. */
  readonly includes: Markup[] = [];
  readonly body: Markup[] = [];
  readonly initialization: Markup[] = [];
  readonly names = new UniqueNames();
  readonly #seen = new Set<unknown>();

  isFirstUse(thing: unknown): boolean {
    return this.#seen.size < this.#seen.add(thing).size;
  }
}

/** By request, because a Block of another page may render within the Body. */
const openBodies = new WeakMap<Exchange, { scripts?: PageScripts }>();

/** Renders the content of a Body between the scripts that its components contribute. */
export function renderWithScripts(body: Component): Pending {
  const { exchange, writer } = body.run;
  const outer = openBodies.get(exchange);
  if (outer) return body.renderBody();
  const open: { scripts?: PageScripts } = {};
  // Inserting afterwards spares a page without scripts the cost of capturing its body.
  const start = writer.output.text.length;
  const writeScripts = (): void => {
    if (!open.scripts) return;
    writer.output.insertAt(start, [...open.scripts.includes, ...open.scripts.body]);
    for (const element of open.scripts.initialization) writer.print(element);
  };
  openBodies.set(exchange, open);
  return finallyDo(
    () => whenReady(body.renderBody(), () => whenReady(body.run.settle(), writeScripts)),
    () => openBodies.delete(exchange),
  );
}

/** Lets `add` contribute to the enclosing Body. Without one, what it adds is written in place. */
export async function contribute<T>(run: PageRun, add: (scripts: PageScripts) => Promise<T>): Promise<T> {
  const open = openBodies.get(run.exchange);
  if (open) return add((open.scripts ??= new PageScripts()));
  const scripts = (run.state.get(PageScripts) as PageScripts | undefined) ?? new PageScripts();
  run.state.set(PageScripts, scripts);
  const result = await add(scripts);
  for (const elements of [scripts.includes, scripts.body, scripts.initialization]) {
    for (const element of elements.splice(0)) run.writer.print(element);
  }
  return result;
}

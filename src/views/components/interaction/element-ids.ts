import type { Component, PageRun } from '../run/model.js';
import { coerceToText } from '../syntax/coercion.js';
import { UniqueNames } from '../syntax/unique-names.js';

/** The names and ids of elements, made from those of components, such as `$TextField`. */
export class HtmlNames extends UniqueNames {
  override take(id: string): string {
    return super.take(id.replace(/^\$/, '').replaceAll('$', '_'));
  }
}

/** The ids of a page's forms and fields. A field and its label agree on one, whichever of them comes first. */
export class ElementIds extends HtmlNames {
  readonly #waiting = new Map<Component, { id: string; takenBy: Component }>();

  static of({ state }: PageRun): ElementIds {
    if (!state.has(ElementIds)) state.set(ElementIds, new ElementIds());
    return state.get(ElementIds) as ElementIds;
  }

  async ofField(field: Component, asker = field): Promise<string> {
    const waiting = this.#waiting.get(field);
    this.#waiting.delete(field);
    if (waiting && waiting.takenBy !== asker) return waiting.id;
    const id = this.take(coerceToText(await field.read('id')) || field.id);
    this.#waiting.set(field, { id, takenBy: asker });
    return id;
  }
}

import { admit } from '../../../java/values/guard.js';
import { renderInElement } from '../framework/elements.js';
import type { FrameworkComponent } from '../run/model.js';
import { toItems } from '../syntax/coercion.js';
import { FormPass } from './form-pass.js';
import { callListener } from './listeners.js';

/** The loop of 3.0's forms. Its listener runs before each pass, to find the object for a key. */
export const ListEdit: FrameworkComponent = {
  parameters: ['source*', 'value*', 'index', 'element', 'listener'],
  allowsBody: true,
  allowsInformals: true,
  async render(loop) {
    const items = await FormPass.around(loop).items(loop, async () => toItems(await loop.read('source')));
    for (const [index, item] of [...items].entries()) {
      loop.run.countIteration();
      if (loop.isBound('index')) await loop.write('index', index);
      await loop.write('value', admit(await item));
      await callListener(loop, 'listener');
      await renderInElement(loop);
    }
  },
};

/** Tapestry's bean for editing a list in a form: the loop goes through `keys`, and sets `key` to reach each `value`. */
export class ListEditMap {
  key: unknown = null;
  readonly #values = new Map<unknown, unknown>();
  readonly #deleted = new Set<unknown>();

  add(key: unknown, value: unknown): void {
    this.key = key;
    this.#values.set(key, value);
  }

  get keys(): unknown[] {
    return [...this.#values.keys()];
  }

  /** Null if the key's object has gone since the form was rendered. */
  get value(): unknown {
    return this.#values.get(this.key) ?? null;
  }

  get deleted(): boolean {
    return this.#deleted.has(this.key);
  }

  set deleted(isDeleted: boolean) {
    if (isDeleted) this.#deleted.add(this.key);
    else this.#deleted.delete(this.key);
  }

  get deletedKeys(): unknown[] {
    return [...this.#deleted];
  }

  get allValues(): unknown[] {
    return [...this.#values.values()];
  }

  /** The values that are not deleted. */
  get values(): unknown[] {
    return [...this.#values].flatMap(([key, value]) => (this.#deleted.has(key) ? [] : [value]));
  }

  purgeDeletedKeys(): void {
    for (const key of this.#deleted) this.#values.delete(key);
    this.#deleted.clear();
  }
}

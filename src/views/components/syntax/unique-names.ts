/** Gives out `id`, then `id_0`, `id_1` and so on. */
export class UniqueNames {
  readonly #taken: Set<string>;
  readonly #repeats = new Map<string, number>();

  constructor(reserved: readonly string[] = []) {
    this.#taken = new Set(reserved);
  }

  take(base: string): string {
    let [name, count] = [base, this.#repeats.get(base) ?? 0];
    while (this.#taken.has(name)) name = `${base}_${count++}`;
    this.#repeats.set(base, count);
    this.#taken.add(name);
    return name;
  }
}

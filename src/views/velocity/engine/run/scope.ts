import { MISSING } from '../../../../java/values/guard.js';

/** Local variables, such as a loop's. Scoping is dynamic: called macros and parsed templates see them too. */
export interface Scope {
  readonly parent: Scope | undefined;
  /** MISSING if the name is not bound here. */
  read(name: string): unknown;
  /** Returns false if the outer scopes must be written too. */
  write(name: string, value: unknown): boolean;
}

/** A macro's parameters. A `#set` on one also writes the outer name. */
export class MacroParameters implements Scope {
  constructor(
    readonly parent: Scope | undefined,
    private readonly names: readonly string[],
    private readonly values: unknown[],
    /** How each argument was written, if it was a reference. */
    private readonly argumentTexts: readonly (string | undefined)[] = [],
  ) {}

  read(name: string): unknown {
    const index = this.names.indexOf(name);
    return index >= 0 && index < this.values.length ? this.values[index] : MISSING;
  }

  write(name: string, value: unknown): boolean {
    const index = this.names.indexOf(name);
    if (index >= 0 && index < this.values.length) this.values[index] = value;
    return false;
  }

  argumentTextOf(name: string): string | undefined {
    return this.argumentTexts[this.names.indexOf(name)];
  }
}

/** A running `#foreach`. Compiled code reads its fields directly. */
export class Loop implements Scope {
  item: unknown = null;
  index = -1;
  /** `$velocityCount`, which a template may overwrite until the next iteration. */
  count: unknown = 0;
  #status: LoopStatus | undefined;

  constructor(
    readonly parent: Scope | undefined,
    private readonly name: string,
    readonly items: readonly unknown[],
  ) {}

  get hasNext(): boolean {
    return this.index + 1 < this.items.length;
  }

  get status(): LoopStatus {
    return (this.#status ??= new LoopStatus(this));
  }

  read(name: string): unknown {
    if (name === this.name) return this.item;
    if (name === 'velocityCount') return this.count;
    if (name === 'velocityHasNext') return this.hasNext;
    return name === 'foreach' ? this.status : MISSING;
  }

  write(name: string, value: unknown): boolean {
    if (name === this.name) this.item = value;
    else if (name === 'velocityCount') this.count = value;
    else return false;
    return true;
  }
}

/** `$foreach` */
export class LoopStatus {
  readonly #loop: Loop;

  constructor(loop: Loop) {
    this.#loop = loop;
  }

  get index(): number {
    return this.#loop.index;
  }

  get count(): number {
    return this.#loop.index + 1;
  }

  get hasNext(): boolean {
    return this.#loop.hasNext;
  }

  get first(): boolean {
    return this.#loop.index === 0;
  }

  get last(): boolean {
    return !this.#loop.hasNext;
  }

  get parent(): LoopStatus | undefined {
    let scope = this.#loop.parent;
    while (scope && !(scope instanceof Loop)) scope = scope.parent;
    return scope?.status;
  }

  get topmost(): LoopStatus {
    return this.parent?.topmost ?? this;
  }
}

import { SiteError } from '../../../errors/site-error.js';
import type { MaybePromise } from '../../maybe-promise.js';
import type { Component, EnclosingForm } from '../run/model.js';
import { FORM_KEY, LINK_KEY } from './addresses.js';
import { HtmlNames } from './element-ids.js';
import { itemsFor, loopKeysOf } from './loop-keys.js';
import { staleLink } from './stale.js';
import type { StateSigner } from './state-signer.js';
import { ValidationDelegate } from './validation-delegate.js';

/** Identifies a component of a form, with the state that it needs on submission. */
export type RecordedEntry = readonly [what: string, kept: unknown];

/** A form's fields, conditions and loops in order, recorded at render time and replayed on submission. */
export class FormRecording {
  #position = 0;

  constructor(readonly recorded: RecordedEntry[]) {}

  note(what: string, kept: unknown): void {
    this.recorded.push([what, kept]);
  }

  follow(what: string): unknown {
    const [expected = 'its end', kept] = this.recorded[this.#position++] ?? [];
    if (expected !== what) throw staleLink(`the form had ${expected} where the page now has ${what}`);
    return kept;
  }

  end(): void {
    const [left] = this.recorded[this.#position] ?? [];
    if (left !== undefined) throw staleLink(`the form had ${left}, which the page no longer has`);
  }
}

export const MODE_KEY = 'submitmode';

/** A submission starts with a dry run, which assigns nothing, to check that the form still matches the page. */
export type PassMode = 'render' | 'dry-run' | 'submit';

/** One pass through the body of a form. */
export class FormPass implements EnclosingForm {
  readonly names = new HtmlNames([FORM_KEY, LINK_KEY, MODE_KEY]);
  readonly hiddenInputs: Record<string, unknown>[] = [];
  /** The `action` listeners of the button that was pressed. */
  readonly deferred: (() => Promise<void>)[] = [];
  /** Whether the next field that is in error gets the focus. */
  wantsFocus = false;
  /** Whether the fields get the attributes of the browser's own validation. */
  asksBrowser = false;
  hasUpload = false;
  /** How many labels each field has had. */
  readonly labelCounts = new Map<Component, number>();
  /** The buttons that submit the form, in order. */
  readonly submitters: { name: string; component: Component; isDisabled: boolean }[] = [];

  constructor(
    readonly form: Component,
    readonly passMode: PassMode,
    readonly recording: FormRecording,
    readonly delegate: ValidationDelegate,
    private readonly signer: StateSigner,
  ) {}

  static around({ run, definition }: Component): FormPass {
    if (run.form instanceof FormPass) return run.form;
    throw new SiteError('needs-form', `a ${definition.name} must stand within a Form`);
  }

  get hasOwnDelegate(): boolean {
    return this.delegate.constructor !== ValidationDelegate;
  }

  /** Records the result of `make` at render time, and returns the recorded value on submission. */
  async keep<T>(component: Component, make: () => MaybePromise<T>): Promise<T> {
    const what = `${component.definition.name} ${component.idPath}`;
    if (this.passMode !== 'render') return this.recording.follow(what) as T;
    const kept = await make();
    this.recording.note(what, kept);
    return kept;
  }

  condition(component: Component, evaluate: () => MaybePromise<boolean>): Promise<boolean> {
    return this.keep(component, evaluate);
  }

  async items(loop: Component, evaluate: () => MaybePromise<unknown[]>): Promise<unknown[]> {
    let items: unknown[] | undefined;
    const keys = await this.keep(loop, async () => loopKeysOf(loop, (items = await evaluate()), this.signer));
    return items ?? itemsFor(loop, keys, evaluate, this.signer);
  }
}

import { inspect } from 'node:util';
import { SiteError } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import { callMethod, readProperty } from '../../../java/values/access.js';
import { admit } from '../../../java/values/guard.js';
import { plainScalar } from '../../../java/values/plain.js';
import type { MaybePromise } from '../../maybe-promise.js';
import { lateScopeAt } from '../load/static-scope.js';
import type { Component, ComponentPlacement, EnclosingForm } from '../run/model.js';
import { coerceToText, toItems } from '../syntax/coercion.js';
import { compileExpression, type OgnlExpression } from '../syntax/ognl/expression.js';
import { FORM_KEY, LINK_KEY } from './addresses.js';
import { HtmlNames } from './element-ids.js';
import { staleLink, type StateSigner } from './state-signer.js';
import { ValidationDelegate } from './validation-delegate.js';

/** A primitive is sent as it is. An object stays on the server, and is looked up by its key or a digest. */
type Key = [kind: 'value' | 'key' | 'digest', value: unknown];

interface Converter {
  getPrimaryKey(item: unknown): unknown;
  getValue(key: unknown): unknown;
}

const INSPECT_OPTIONS = { depth: 6, sorted: true, maxArrayLength: null, maxStringLength: null };

const expressions = new WeakMap<ComponentPlacement, { text: string; expression: OgnlExpression }>();

/** An expression may name the site's classes only if it is a constant in the site's files, never if it is data. */
function keyExpressionOf({ placement, container, bindings }: Component, text: string): OgnlExpression {
  const origin = container?.definition.origin;
  const isTrusted = bindings.formal.get('keyExpression')?.isTrusted;
  if (!origin || !isTrusted) return compileExpression(text, placement.place as Place);
  const known = expressions.get(placement);
  if (known?.text === text) return known.expression;
  const expression = compileExpression(text, placement.place as Place, lateScopeAt(origin));
  expressions.set(placement, { text, expression });
  return expression;
}

async function loopKeysOf(loop: Component, items: readonly unknown[], signer: StateSigner): Promise<Key[]> {
  const { keyExpression, converter } = await loop.readAll(['keyExpression', 'converter']);
  const text = coerceToText(keyExpression);
  const expression = text ? keyExpressionOf(loop, text) : undefined;
  const keyOf = async (given: unknown): Promise<Key> => {
    const item = plainScalar(admit(await given));
    if (converter) return ['key', await (converter as Converter).getPrimaryKey(item)];
    if (typeof item !== 'object' || item === null || item instanceof Date) return ['value', item];
    if (!expression) return ['digest', signer.digest(inspect(item, INSPECT_OPTIONS))];
    const get = (name: string): unknown => readProperty(item, name);
    const call = (name: string, args: unknown[]): unknown => callMethod(item, name, args);
    const root = { self: item, get, set: () => false, call, noteChange: () => loop.noteChange() };
    return ['key', plainScalar(await expression.read(root))];
  };
  return Promise.all(items.map(keyOf));
}

/** The items that a For had when its form was rendered. */
async function itemsFor(
  loop: Component,
  kept: unknown,
  source: () => unknown,
  signer: StateSigner,
): Promise<unknown[]> {
  const keys = kept as Key[];
  if (loop.isBound('primaryKeys'))
    await loop.write(
      'primaryKeys',
      keys.map(([, value]) => value),
    );
  if (keys.every(([kind]) => kind === 'value')) return keys.map(([, value]) => value);
  const candidates = [...toItems(await source()), ...toItems(await loop.read('fullSource'))];
  const byKey = new Map<string, unknown[]>();
  for (const [index, key] of (await loopKeysOf(loop, candidates, signer)).entries()) {
    const text = inspect(key, INSPECT_OPTIONS);
    byKey.set(text, [...(byKey.get(text) ?? []), candidates[index]]);
  }
  const converter = (await loop.read('converter')) as Converter | null;
  const itemFor = async (key: Key): Promise<unknown> => {
    if (key[0] === 'value') return key[1];
    const item = byKey.get(inspect(key, INSPECT_OPTIONS))?.shift() ?? (await converter?.getValue(key[1]));
    if (item !== undefined && item !== null) return item;
    if (loop.isBound('defaultValue')) return loop.read('defaultValue');
    throw staleLink(`an item of "${loop.id}" has changed or gone`);
  };
  return Promise.all(keys.map(itemFor));
}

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
  /** Only when `focus` is written, since a page that jumps to a field unasked loses its readers. */
  focusesFirst = false;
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

import { inspect } from 'node:util';
import type { Place } from '../../../errors/source.js';
import { callMethod, readProperty } from '../../../java/values/access.js';
import { admit } from '../../../java/values/guard.js';
import { plainScalar } from '../../../java/values/plain.js';
import { lateScopeAt } from '../load/static-scope.js';
import type { Component, ComponentPlacement } from '../run/model.js';
import { toItems, coerceToText } from '../syntax/coercion.js';
import { compileExpression, type OgnlExpression } from '../syntax/ognl/expression.js';
import type { StateSigner } from './state-signer.js';
import { staleLink } from './stale.js';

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

export async function loopKeysOf(loop: Component, items: readonly unknown[], signer: StateSigner): Promise<Key[]> {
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
export async function itemsFor(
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

import { Markup } from '../../../escaping/markup.js';
import { awaitable } from '../../../maybe-promise.js';
import { SiteError } from '../../../../errors/site-error.js';
import type { Place } from '../../../../errors/source.js';
import {
  callMethod,
  readIndex,
  readProperty,
  writeIndex,
  writeProperty,
  type OnChange,
} from '../../../../java/values/access.js';
import { admit, MISSING } from '../../../../java/values/guard.js';
import { isMapLike } from '../../../../java/values/map-view.js';
import { isInteger, isNumeric, magnitudeOf } from '../../../../java/values/numbers.js';
import { isTemplateMade, templateList } from '../../../../java/values/plain.js';
import { textOf } from '../../../../java/values/text.js';
import type { TemplateHost } from '../host.js';
import type { Budget } from './budget.js';
import { arithmetic, concatenate, isPrintable } from './operators.js';

/** Guarded property, index and method access. A missing member is null, or an error with strict references. */
export class Values {
  readonly #onChange: OnChange = (target) => {
    if (!isTemplateMade(target)) this.host.sideEffect();
  };

  constructor(
    private readonly host: TemplateHost,
    private readonly budget: Budget,
    private readonly strict: boolean,
  ) {}

  /** `peeked` is what compiled code has read from an object literal already: a getter must not run twice. */
  property(target: unknown, name: string, peeked?: unknown): unknown {
    if (peeked !== undefined && typeof peeked !== 'function') return awaitable(admit(peeked));
    const value = readProperty(target, name);
    if (value !== MISSING) return awaitable(value);
    return this.strict && isMapLike(target) ? null : this.missing(target, `property "${name}"`);
  }

  call(target: unknown, name: string, args: unknown[]): unknown {
    const value = callMethod(target, name, args, this.#onChange);
    if (typeof value === 'string') this.budget.checkSize(value);
    return value === MISSING ? this.missing(target, `method "${name}" for these arguments`) : awaitable(value);
  }

  index(target: unknown, key: unknown): unknown {
    const value = readIndex(target, key);
    return value === MISSING ? this.missing(target, `item at "${textOf(key)}"`) : awaitable(value);
  }

  setProperty(target: unknown, name: string, value: unknown): void {
    if (!writeProperty(target, name, value, this.#onChange)) this.missing(target, `property "${name}" to set`);
  }

  setIndex(target: unknown, key: unknown, value: unknown): void {
    if (!writeIndex(target, key, value, this.#onChange)) this.missing(target, `item at "${textOf(key)}" to set`);
  }

  missing(target: unknown, what: string): null {
    if (!this.strict) return null;
    throw new SiteError('unresolved-reference', `${target === null ? 'null' : 'this value'} has no ${what}`);
  }

  /** In string concatenation, a null reference is replaced by its source text, as in Velocity. */
  add(left: unknown, right: unknown, leftText: string, rightText: string): unknown {
    if (!isPrintable(left) && !isPrintable(right)) return arithmetic('+', left, right);
    const joined = concatenate(left ?? new Markup(leftText), right ?? new Markup(rightText));
    this.budget.checkSize(joined.toString());
    return joined;
  }

  /** For numbers that may come from JavaScript, where a price of 10.00 cannot be told from the integer 10. */
  divideExternal(left: unknown, right: unknown, place: Place): unknown {
    const quotient = arithmetic('/', left, right);
    if (this.host.warn && isInteger(quotient) && arithmetic('%', left, right) !== 0) {
      const sum = `${textOf(left)} / ${textOf(right)} gives ${quotient}`;
      this.host.warn(
        'integer-division',
        `${sum}, as both are whole; multiply by 1.0 first to keep the rest`,
        place,
        true,
      );
    }
    return quotient;
  }

  range(first: unknown, last: unknown): unknown[] | null {
    if (!isNumeric(first) || !isNumeric(last)) return null;
    const from = Math.trunc(Number(magnitudeOf(first)));
    const distance = Math.trunc(Number(magnitudeOf(last))) - from;
    this.budget.checkItems(Math.abs(distance) + 1);
    const items: number[] = [];
    for (let step = 0; step <= Math.abs(distance); step++) items.push(distance < 0 ? from - step : from + step);
    return templateList(items);
  }
}

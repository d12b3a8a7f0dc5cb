import type ipaddr from 'ipaddr.js';
import { currentDryRun } from '../access/dry-run.js';
import { SiteError } from '../errors/site-error.js';
import type { RenderDependencies } from '../files/render-dependencies.js';
import { lazyPackage } from '../lazy/lazy-package.js';
import type { ExpiringStore } from '../sessions/session-store.js';
import type { ValueRule } from '../xml/element-rule.js';

const addresses = lazyPackage<typeof ipaddr>('ipaddr.js');

export const RATE: ValueRule = {
  expected: 'a rate such as 5/15m: a count, a slash, and a time in s, m, h or d',
  pattern: '([1-9][0-9]{0,8}) ?/ ?([1-9][0-9]{0,5})? ?([smhd])',
};
const RATE_FORMAT = new RegExp(`^${RATE.pattern}$`);
const SECONDS_IN = { s: 1, m: 60, h: 3600, d: 86_400 };

function readRate(rate: string): { limit: number; seconds: number } {
  const [, limit, length = 1, unit] = RATE_FORMAT.exec(rate) ?? [];
  if (!unit) throw new SiteError('invalid-arguments', `"${rate}" is not ${RATE.expected}`);
  return { limit: Number(limit), seconds: Number(length) * SECONDS_IN[unit as keyof typeof SECONDS_IN] };
}

/** An IPv4 address, or the /56 of an IPv6 one, since a provider gives a home that many addresses to choose from. */
export function networkOf(address: string): string {
  const { IPv6 } = addresses();
  if (!addresses().isValid(address)) return address;
  const parsed = addresses().process(address);
  return parsed.kind() === 'ipv4'
    ? String(parsed)
    : `${String(IPv6.networkAddressFromCIDR(`${String(parsed)}/56`))}/56`;
}

/** Such as "in 15 minutes", rounded up. */
export function waitInWords(seconds: number, locale: string): string {
  const format = new Intl.RelativeTimeFormat(locale);
  if (seconds < 60) return format.format(seconds, 'second');
  if (seconds <= 7200) return format.format(Math.ceil(seconds / 60), 'minute');
  return format.format(Math.ceil(seconds / 3600), 'hour');
}

interface ThrottledRequest {
  store: ExpiringStore;
  dependencies: RenderDependencies;
  address(): string;
  refuse(seconds: number): void;
}

/**
 * Counts attempts under keys of your choice, across workers and machines. A count ends when the rate's time has passed
 * since its first attempt.
 *
 * @example if (!(await throttle.allow(`vote ${throttle.address}`, '3/1h'))) return;
 */
export class Throttle {
  readonly #request: ThrottledRequest;

  /** @internal */
  constructor(request: ThrottledRequest) {
    this.#request = request;
  }

  /** The visitor's IPv4 address or IPv6 network, to use in a key. */
  get address(): string {
    this.#request.dependencies.markUncacheable('a throttle');
    return this.#request.address();
  }

  /** Counts an attempt. Past the rate it gives false, and the reply is a 429 that says how long to wait. */
  async allow(key: string, rate: string): Promise<boolean> {
    const seconds = await this.count(key, rate);
    if (seconds > 0) this.#request.refuse(seconds);
    return seconds === 0;
  }

  /** Counts an attempt and leaves the reply alone. Gives 0 within the rate, and else the seconds to wait. */
  async count(key: string, rate: string): Promise<number> {
    const { limit, seconds } = readRate(rate);
    if (currentDryRun()) return 0;
    const { count, millisecondsLeft } = await this.#request.store.increment(
      this.#keyOf(key, seconds),
      seconds * 1000,
      1,
    );
    return count <= limit ? 0 : Math.max(1, Math.ceil(millisecondsLeft / 1000));
  }

  /** Takes one attempt back, for a limit on failures alone. */
  async refund(key: string, rate: string): Promise<void> {
    if (currentDryRun()) return;
    const { seconds } = readRate(rate);
    await this.#request.store.increment(this.#keyOf(key, seconds), seconds * 1000, -1);
  }

  /** Forgets the attempts, as after a right password. */
  async reset(key: string, rate: string): Promise<void> {
    if (!currentDryRun()) await this.#request.store.remove(this.#keyOf(key, readRate(rate).seconds));
  }

  /** With the time in it, so that one key can have a rate by the minute and another by the day. */
  #keyOf(key: string, seconds: number): string {
    this.#request.dependencies.markUncacheable('a throttle');
    return `throttle ${seconds} ${key}`;
  }
}

import { Session } from '../../sessions/session.js';
import type { RequestState } from '../../exchange/request-state.js';
import { enumeration, type Enumeration } from './enumeration.js';

const FIRST_ASKED = 'servlet:first-asked';
/** Used for "never expires", since stores need an expiry time. */
const YEAR_IN_SECONDS = 365 * 24 * 60 * 60;

/** The rest of HttpSession. */
export class ServletSession extends Session {
  readonly #exchange: RequestState;
  readonly #site: () => unknown;

  /** @internal */
  constructor(exchange: RequestState, site: () => unknown) {
    super(() => exchange.sessionState);
    this.#exchange = exchange;
    this.#site = site;
  }

  /** An identifier that cannot be used as the session cookie. Empty if sessions are disabled. */
  getId(): string {
    // Store something: an empty session is not saved, and would get a new id on the next request.
    this.getCreationTime();
    return this.#exchange.sessionState.name ?? '';
  }

  /** When this or the id was first asked for, since a session does not record its start. */
  getCreationTime(): number {
    const { sessionState, route } = this.#exchange;
    const time = (sessionState.get('state', FIRST_ASKED) as number | undefined) ?? Date.now();
    if (route.hasSession) sessionState.set('state', FIRST_ASKED, time);
    return time;
  }

  getLastAccessedTime(): number {
    return this.#exchange.sessionState.renewedAt ?? Date.now();
  }

  isNew(): boolean {
    return this.#exchange.sessionState.renewedAt === undefined;
  }

  /** In seconds. */
  getMaxInactiveInterval(): number {
    return Math.round(this.#exchange.sessionState.timeoutMilliseconds / 1000);
  }

  setMaxInactiveInterval(seconds: number): void {
    const limited = seconds > 0 ? Math.min(seconds, YEAR_IN_SECONDS) : YEAR_IN_SECONDS;
    this.#exchange.sessionState.timeoutMilliseconds = Math.ceil(limited * 1000);
  }

  override getAttributeNames(): Enumeration<string> {
    return enumeration(super.getAttributeNames());
  }

  /** Returns the restricted `$site`, since templates can call this too. */
  getServletContext(): unknown {
    return this.#site();
  }

  getValue(name: string): unknown {
    return this.getAttribute(name);
  }

  getValueNames(): string[] {
    return super.getAttributeNames();
  }

  putValue(name: string, value: unknown): '' {
    this.setAttribute(name, value);
    return '';
  }

  removeValue(name: string): void {
    this.removeAttribute(name);
  }
}

import { SiteError } from '../errors/site-error.js';
import type { SessionState } from './session-state.js';
import { checkUserDetails, type UserDetails } from './user.js';

/**
 * A visitor's session. No cookie is set until something is stored.
 *
 * @example
 * session.logIn({ id: 'ada', roles: ['committee'] });
 * session.flash('notice', 'Welcome back');
 */
export class Session {
  readonly #state: () => SessionState;
  #shown: Map<string, unknown> | undefined;

  /** @internal */
  constructor(state: () => SessionState) {
    this.#state = state;
  }

  getAttribute(name: string): unknown {
    return this.#state().get('attributes', name) ?? null;
  }

  getAttributeNames(): string[] {
    return this.#state().namesIn('attributes');
  }

  setAttribute(name: string, value: unknown): void {
    this.#stateToChange().set('attributes', name, value);
  }

  removeAttribute(name: string): void {
    this.#stateToChange().set('attributes', name, null);
  }

  /**
   * Starts a log-in under a new session id. What a stranger stored is kept, and what another user stored is not. With
   * `remember` it lasts 30 days, even if the browser is closed.
   */
  logIn(user: UserDetails, { remember }: { remember?: boolean } = {}): '' {
    const details = checkUserDetails(user);
    const state = this.#stateToChange();
    state.renew({ keepData: (state.user?.id ?? details.id) === details.id });
    state.user = details;
    if (remember !== undefined) state.remember(remember);
    return '';
  }

  /** Ends the log-in, and the session with it. */
  logOut(): '' {
    return this.invalidate();
  }

  /** Ends the session. Whatever is stored afterwards starts a new one. */
  invalidate(): '' {
    this.#stateToChange().renew({ keepData: false });
    return '';
  }

  /** Moves the data to a new id. `logIn` does so itself, which prevents session fixation. */
  regenerate(): '' {
    this.#stateToChange().renew({ keepData: true });
    return '';
  }

  /** Keeps a message until one page has shown it. */
  flash(name: string, message: unknown): '' {
    this.#stateToChange().set('flash', name, message);
    return '';
  }

  /** Returns the message and removes it from the session. It stays readable for the rest of this request. */
  getFlash(name: string): unknown {
    const waiting = this.#state().get('flash', name);
    if (waiting !== undefined) {
      (this.#shown ??= new Map()).set(name, waiting);
      this.#state().set('flash', name, null);
    }
    return this.#shown?.get(name) ?? null;
  }

  #stateToChange(): SessionState {
    const state = this.#state();
    if (!state.isClosed) return state;
    throw new SiteError('session-closed', 'the session cannot be changed, since the response has been sent', {
      hint: 'Change it in an action that runs before the page.',
    });
  }
}

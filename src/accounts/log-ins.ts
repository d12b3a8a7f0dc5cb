import { asSiteError, type SiteError } from '../errors/site-error.js';
import type { RequestState } from '../exchange/request-state.js';
import type { SessionState } from '../sessions/session-state.js';
import { User, type UserDetails } from '../sessions/user.js';
import type { Accounts } from './accounts.js';

/** A session that cannot be read fails when it is used, and not before. */
function userIn(sessionState: SessionState): UserDetails | undefined {
  try {
    return sessionState.user;
  } catch {
    return undefined;
  }
}

/** Holds each log-in against its account at every request, so that a change to the account applies at once. */
export class LogIns {
  readonly #checked = new WeakMap<SessionState, User | SiteError>();

  constructor(private readonly accounts: Accounts) {}

  /** Runs ahead of site code, which reads the user without waiting. */
  async check(exchange: RequestState): Promise<void> {
    const { sessionState } = exchange;
    const details = userIn(sessionState);
    if (details?.accountStamp === undefined || this.#checked.has(sessionState)) return;
    try {
      const account = await this.accounts.get(details.id);
      if (account?.accountStamp === details.accountStamp && !account.disabled)
        this.#checked.set(sessionState, new User(account));
      else sessionState.renew({ keepData: false });
    } catch (error) {
      // Pages that do not ask for the user still work while the database is down.
      this.#checked.set(sessionState, asSiteError(error));
    }
  }

  /** A log-in that the site's own code made, with no account, is taken as it is. One that was not checked is none. */
  identify({ sessionState }: RequestState): User | null {
    const details = sessionState.user;
    if (!details) return null;
    if (details.accountStamp === undefined || sessionState.isNewLogIn) return sessionState.userForSiteCode();
    const user = this.#checked.get(sessionState);
    if (user && !(user instanceof User)) throw user.copy();
    return user?.accountStamp === details.accountStamp ? user : null;
  }
}

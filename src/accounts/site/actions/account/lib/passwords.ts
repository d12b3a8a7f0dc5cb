import type { Account, ActionArguments } from 'pagewright';
import { say } from './wording.js';

type Limit = [key: string, rate: string];

const DEVICE_COOKIE = 'pagewright_device';
const DEVICE_MINUTES = 365 * 24 * 60;

/** This browser's token, if it has logged in to that address's account before. */
async function deviceTokenFor({ accounts, request }: ActionArguments, email: string): Promise<string | null> {
  const token = request.getCookie(DEVICE_COOKIE);
  const holder = await accounts.readToken('device', token);
  return holder && accounts.keyOf(holder.email) === accounts.keyOf(email) ? token : null;
}

/** Gives the browser a count of wrong passwords of its own, so that a guesser cannot lock it out. */
export async function rememberDevice(action: ActionArguments, account: Account): Promise<void> {
  if (await deviceTokenFor(action, account.email)) return;
  const token = await action.accounts.createToken('device', { email: account.email, account }, DEVICE_MINUTES);
  action.response.setCookie(DEVICE_COOKIE, token, { maxAge: DEVICE_MINUTES * 60 });
}

/** One network cannot use up an account's limit, even in two periods that overlap it. */
async function limitsFor(action: ActionArguments, email: string): Promise<Limit[]> {
  const { accounts, throttle } = action;
  const device = await deviceTokenFor(action, email);
  if (device) return [[`password device ${device}`, '10/15m']];
  return [
    [`password pair ${accounts.keyOf(email)} ${throttle.address}`, '7/15m'],
    [`password network ${throttle.address}`, '20/15m'],
    [`password account ${accounts.keyOf(email)}`, '15/15m'],
  ];
}

/** Each network's latest attempt in this process. */
const attempts = new Map<string, Promise<unknown>>();

/** One at a time, so that many right passwords at once stay under the limit, and no network takes all the hashing. */
function inTurn<T>(network: string, attempt: () => Promise<T>): Promise<T> {
  const latest = (attempts.get(network) ?? Promise.resolve()).then(attempt, attempt);
  attempts.set(network, latest);
  return latest.finally(() => attempts.get(network) === latest && attempts.delete(network));
}

/**
 * The account that a password opens. Otherwise null, and the form has been refused, under `field` if it was wrong.
 * An attempt is counted first and refunded unless it is wrong, so that many at once cannot slip past the limit.
 */
export function tryPassword(
  action: ActionArguments,
  email: string,
  password: string,
  onWrong: { field: string; message: string },
): Promise<Account | null> {
  const { accounts, form, syslog, throttle } = action;
  const network = throttle.address;
  return inTurn(network, async () => {
    let refundable: Limit[] = [];
    try {
      for (const limit of await limitsFor(action, email)) {
        refundable.push(limit);
        if (!(await throttle.allow(...limit))) return null;
      }
      const account = await accounts.authenticate(email, password);
      if (account) return account;
      refundable = [];
      syslog.warn(`A wrong address or password came from ${network}`);
      form.reject(onWrong.field, say(action, onWrong.message));
      return null;
    } finally {
      await Promise.all(refundable.map((limit) => throttle.refund(...limit)));
    }
  });
}

/** Whoever changes an account must know its password, since a session may have been left open or stolen. */
export async function knowsPassword(action: ActionArguments, { email }: Account): Promise<boolean> {
  const onWrong = { field: 'currentPassword', message: 'password.wrong' };
  return (await tryPassword(action, email, String(action.form.values.currentPassword), onWrong)) !== null;
}

/** The form's new password. If it will not do, the form is refused and this is null. */
export async function newPassword(
  action: ActionArguments,
  owner: { email: string; name?: string },
): Promise<string | null> {
  const { accounts, form } = action;
  const password = String(form.values.password);
  const problem = await accounts.checkPassword(password, owner);
  if (problem) form.reject('password', say(action, `password.${problem}`, accounts.minPasswordLength));
  return problem ? null : password;
}

import { setTimeout } from 'node:timers/promises';
import type { Account, ActionArguments } from 'pagewright';
import { say } from './wording.js';

const HOUR = 60;

/** The page that each kind of mail links to. With `minutes`, the link has a token for that page. */
const MAILS = {
  reset: { page: 'reset', minutes: HOUR },
  invite: { page: 'reset', minutes: 7 * 24 * HOUR },
  signUp: { page: 'reset', minutes: 24 * HOUR },
  confirm: { page: 'confirm', minutes: HOUR },
  exists: { page: 'forgot', minutes: 0 },
  passwordChanged: { page: 'forgot', minutes: 0 },
  emailChanged: { page: './', minutes: 0 },
};

type MailKind = keyof typeof MAILS;

/** A mail holds nothing that a visitor typed, so nobody can use the site to send a text of their own. */
export async function sendMail(
  action: ActionArguments,
  kind: MailKind,
  email: string,
  account: Account | null,
): Promise<void> {
  const { accounts, mail, page, site } = action;
  const { page: target, minutes } = MAILS[kind];
  const query = minutes ? `?token=${await accounts.createToken(target, { email, account }, minutes)}` : '';
  // Beside this page, so with its base path and language.
  const { pathname } = new URL(target, `http://site${page.url}`);
  const subject = say(action, `mail.${kind}.subject`);
  await mail.send({
    to: email,
    subject: site.name ? `${site.name}: ${subject}` : subject,
    template: 'account/mail',
    data: { kind, path: pathname + query },
  });
}

const REPLY_MILLISECONDS = 500;
const MAIL_RATE = '5/15m';

const throttleKeyOf = ({ accounts }: ActionArguments, email: string): string => `account mail ${accounts.keyOf(email)}`;

/** Nobody's inbox can be flooded through the site. */
const mayMail = async (action: ActionArguments, email: string): Promise<boolean> =>
  (await action.throttle.count(throttleKeyOf(action, email), MAIL_RATE)) === 0;

const logFailure = ({ syslog }: ActionArguments, error: unknown): void =>
  void syslog.error(`An account mail was not sent: ${String(error)}`);

/**
 * For mail whose sending must not tell who has an account. This takes the same time whatever `send` does, which goes
 * on meanwhile, and only the log hears of a failure.
 */
export async function mailDiscreetly(action: ActionArguments, email: string, send: () => Promise<void>): Promise<void> {
  const isAllowed = await mayMail(action, email);
  const waiting = setTimeout(REPLY_MILLISECONDS);
  if (isAllowed) send().catch((error: unknown) => logFailure(action, error));
  await waiting;
}

/**
 * For a mail that goes out whether or not the address has an account, so that a failure gives nothing away. The form
 * then comes back with an error, and this is false.
 */
export async function mailOrReject(
  action: ActionArguments,
  email: string,
  send: () => Promise<void>,
): Promise<boolean> {
  const waiting = setTimeout(REPLY_MILLISECONDS);
  try {
    if (await mayMail(action, email)) await send();
    return true;
  } catch (error) {
    logFailure(action, error);
    await action.throttle.refund(throttleKeyOf(action, email), MAIL_RATE);
    action.form.reject('_form', say(action, 'invite.failed'));
    return false;
  } finally {
    await waiting;
  }
}

/** Tells the owner of a change, which holds whether or not the mail can be sent. `mail` logs a failure. */
export function tellOwner(action: ActionArguments, kind: MailKind, account: Account): void {
  action.syslog.info(`Account ${account.id}: ${kind}`);
  sendMail(action, kind, account.email, account).catch(() => undefined);
}

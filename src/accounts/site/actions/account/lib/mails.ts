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

/**
 * For mail whose sending must not tell who has an account. This takes the same time whatever `send` does, which goes
 * on meanwhile, and only the log hears of a failure. Nobody's inbox can be flooded through it.
 */
export async function mailDiscreetly(action: ActionArguments, email: string, send: () => Promise<void>): Promise<void> {
  const { accounts, syslog, throttle } = action;
  const wait = await throttle.count(`account mail ${accounts.keyOf(email)}`, '5/15m');
  const waiting = setTimeout(REPLY_MILLISECONDS);
  if (wait === 0) send().catch((error: unknown) => syslog.error(`An account mail was not sent: ${String(error)}`));
  await waiting;
}

/** Tells the owner of a change, which holds whether or not the mail can be sent. `mail` logs a failure. */
export function tellOwner(action: ActionArguments, kind: MailKind, account: Account): void {
  action.syslog.info(`Account ${account.id}: ${kind}`);
  sendMail(action, kind, account.email, account).catch(() => undefined);
}

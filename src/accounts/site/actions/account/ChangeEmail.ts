import type { ActionArguments } from 'pagewright';
import { mailOrReject, sendMail } from './lib/mails.js';
import { knowsPassword } from './lib/passwords.js';
import { requireAccount } from './lib/visitor.js';
import { notify } from './lib/wording.js';

/** Nothing changes until the link in the mail has been used. */
export default async function (action: ActionArguments): Promise<void> {
  const { accounts, form, throttle } = action;
  const account = await requireAccount(action);
  if (!account || !(await knowsPassword(action, account))) return;
  if (!(await throttle.allow(`account address ${account.id}`, '5/1h'))) return;
  const email = String(form.values.email);
  const isSent = await mailOrReject(action, email, async () => {
    const owner = await accounts.find(email);
    if (owner && owner.id !== account.id) await sendMail(action, 'exists', owner.email, owner);
    else await sendMail(action, 'confirm', email, account);
  });
  if (isSent) notify(action, 'email.sent', email);
}

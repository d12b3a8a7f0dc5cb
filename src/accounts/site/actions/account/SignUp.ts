import type { ActionArguments } from 'pagewright';
import { mailOrReject, sendMail } from './lib/mails.js';

/** The account is made at the mail's link, so nobody can choose a password for someone else's address. */
export default async function (action: ActionArguments): Promise<void> {
  const email = String(action.form.values.email);
  const isSent = await mailOrReject(action, email, async () => {
    const account = await action.accounts.find(email);
    if (account) await sendMail(action, 'exists', account.email, account);
    else await sendMail(action, 'signUp', email, null);
  });
  if (isSent) action.response.sendRedirect('sign-up?sent');
}

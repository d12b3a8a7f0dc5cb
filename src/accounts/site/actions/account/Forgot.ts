import type { ActionArguments } from 'pagewright';
import { mailDiscreetly, sendMail } from './lib/mails.js';

export default async function (action: ActionArguments): Promise<void> {
  const email = String(action.form.values.email);
  await mailDiscreetly(action, email, async () => {
    const account = await action.accounts.find(email);
    // To the stored address, never to the spelling that was typed.
    if (account && !account.disabled) await sendMail(action, 'reset', account.email, account);
  });
  action.response.sendRedirect('forgot?sent');
}

import type { ActionArguments } from 'pagewright';
import { sendMail } from './lib/mails.js';
import { ADMIN, rolesIn } from './lib/roles.js';
import { requireAccount } from './lib/visitor.js';
import { notify, say } from './lib/wording.js';

/** Someone who has not answered can be invited again. */
export default async function (action: ActionArguments): Promise<void> {
  const { accounts, form, syslog } = action;
  const admin = await requireAccount(action, ADMIN);
  if (!admin) return;
  const [email, roles] = [String(form.values.email), rolesIn(form.values.roles)];
  const account = (await accounts.add({ email, roles })) ?? (await accounts.find(email));
  if (!account || account.hasPassword || account.disabled) return form.reject('email', say(action, 'invite.exists'));
  if (roles.length > 0) await accounts.update(account.id, { roles });
  syslog.info(`Account ${account.id}: invited by ${admin.id}`);
  try {
    await sendMail(action, 'invite', account.email, account);
  } catch {
    // `mail` has logged the cause.
    return form.reject('_form', say(action, 'invite.failed'));
  }
  notify(action, 'invite.done', account.email);
}

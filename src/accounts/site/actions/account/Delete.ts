import type { ActionArguments } from 'pagewright';
import { knowsPassword } from './lib/passwords.js';
import { ADMIN } from './lib/roles.js';
import { requireAccount } from './lib/visitor.js';
import { notify, say } from './lib/wording.js';

export default async function (action: ActionArguments): Promise<void> {
  const { accounts, form, response, session, syslog } = action;
  const account = await requireAccount(action);
  if (!account || !(await knowsPassword(action, account))) return;
  if (account.roles.includes(ADMIN)) {
    const admins = await accounts.list({ role: ADMIN });
    const hasOther = admins.some(({ id, disabled, hasPassword }) => id !== account.id && hasPassword && !disabled);
    if (!hasOther) return form.reject('_form', say(action, 'delete.lastAdmin'));
  }
  await accounts.remove(account.id);
  syslog.info(`Account ${account.id}: deleted by its owner`);
  session.logOut();
  notify(action, 'delete.done');
  response.sendRedirect('log-in');
}

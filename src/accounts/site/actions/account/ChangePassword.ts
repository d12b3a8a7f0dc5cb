import type { ActionArguments } from 'pagewright';
import { tellOwner } from './lib/mails.js';
import { knowsPassword, newPassword, rememberDevice } from './lib/passwords.js';
import { requireAccount } from './lib/visitor.js';
import { notify } from './lib/wording.js';

export default async function (action: ActionArguments): Promise<void> {
  const before = await requireAccount(action);
  const password = before && (await knowsPassword(action, before)) && (await newPassword(action, before));
  const account = password && (await action.accounts.update(before.id, { password }));
  if (!account) return;
  // Every session of the account has ended. This one goes on, under a new id.
  action.session.logIn(account);
  await rememberDevice(action, account);
  tellOwner(action, 'passwordChanged', account);
  notify(action, 'password.done');
}

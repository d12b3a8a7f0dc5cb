import type { ActionArguments } from 'pagewright';
import { tellOwner } from './lib/mails.js';
import { notify } from './lib/wording.js';

export default async function (action: ActionArguments): Promise<void> {
  const { accounts, form, request, response } = action;
  const holder = await accounts.useToken('confirm', request.getParameter('token'));
  if (!holder?.account) return form.reject('token');
  const { email, account } = holder;
  const owner = await accounts.find(email);
  if (owner && owner.id !== account.id) return form.reject('token');
  await accounts.update(account.id, { email });
  tellOwner(action, 'emailChanged', account);
  notify(action, 'confirm.done', email);
  response.sendRedirect(action.user ? './' : 'log-in');
}

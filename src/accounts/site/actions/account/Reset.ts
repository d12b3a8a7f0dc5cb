import type { ActionArguments } from 'pagewright';
import { tellOwner } from './lib/mails.js';
import { newPassword, rememberDevice } from './lib/passwords.js';
import { notify } from './lib/wording.js';

/** Sets the password of someone who forgot theirs, was invited or has signed up. */
export default async function (action: ActionArguments): Promise<void> {
  const { accounts, form, request, response, session } = action;
  const token = request.getParameter('token');
  const holder = await accounts.readToken('reset', token);
  if (!holder || !(holder.account || accounts.allowsSignUp)) return form.reject('token');
  const { email, account: before } = holder;
  const name = (form.values.name as string | null) ?? before?.name;
  const password = await newPassword(action, { email, name });
  if (password === null) return;
  if (!(await accounts.useToken('reset', token))) return form.reject('token');
  const changes = { name, password };
  const account = await (before ? accounts.update(before.id, changes) : accounts.add({ email, ...changes }));
  if (!account) return form.reject('token');
  if (before?.hasPassword) tellOwner(action, 'passwordChanged', account);
  await rememberDevice(action, account);
  // OWASP's Forgot Password Cheat Sheet has the person log in as usual.
  if (action.user) session.logOut();
  notify(action, 'reset.done');
  response.sendRedirect('log-in');
}

import type { ActionArguments } from 'pagewright';
import { ADMIN, rolesIn } from './lib/roles.js';
import { requireAccount } from './lib/visitor.js';
import { notify, say } from './lib/wording.js';

export default async function (action: ActionArguments): Promise<void> {
  const { accounts, form, response, syslog } = action;
  const admin = await requireAccount(action, ADMIN);
  if (!admin) return;
  const id = String(form.values.id);
  const changes = { roles: rolesIn(form.values.roles), disabled: form.values.disabled === true };
  // So a site keeps at least one admin.
  if (id === admin.id && (changes.disabled || !changes.roles.includes(ADMIN)))
    return form.reject('_form', say(action, 'users.self'));
  if (!(await accounts.update(id, changes))) return void response.notFound();
  syslog.info(`Account ${id}: set to ${JSON.stringify(changes)} by ${admin.id}`);
  notify(action, 'saved');
}

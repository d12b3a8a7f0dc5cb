import type { ActionArguments } from 'pagewright';
import { requireAccount } from './lib/visitor.js';
import { notify } from './lib/wording.js';

export default async function (action: ActionArguments): Promise<void> {
  const account = await requireAccount(action);
  if (!account) return;
  await action.accounts.update(account.id, { name: action.form.values.name as string | null });
  notify(action, 'saved');
}

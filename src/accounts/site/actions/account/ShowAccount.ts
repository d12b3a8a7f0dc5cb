import type { ActionArguments } from 'pagewright';
import { requireAccount } from './lib/visitor.js';

/**
 * Runs after the page's forms, whose actions each check the visitor themselves. A new password ends the session, and
 * an earlier check would turn away the second half of a double click.
 */
export default async function (action: ActionArguments): Promise<object> {
  const account = await requireAccount(action);
  action.forms.get('account/name')?.setValue('name', account?.name);
  return { account };
}

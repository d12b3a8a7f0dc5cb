import type { ActionArguments } from 'pagewright';
import { finish, pathOf, reasonFor, repositoryOf } from './lib/editing.js';

export default async function (action: ActionArguments): Promise<void> {
  const { id, version } = action.form.values as { id: number; version: string | null };
  try {
    await repositoryOf(action).restore(pathOf(action), id, version ?? '');
    finish(action, 'restore', 'entry', pathOf(action));
  } catch (error) {
    action.form.reject('_form', reasonFor(action, error));
  }
}

import type { ActionArguments } from 'pagewright';
import { finish, pathOf, reasonFor, repositoryOf } from './lib/editing.js';

export default async function (action: ActionArguments): Promise<void> {
  const { name, version } = action.form.values as { name: string; version: string };
  try {
    finish(action, 'rename', 'entry', await repositoryOf(action).rename(pathOf(action), name, version));
  } catch (error) {
    action.form.reject('name', reasonFor(action, error));
  }
}

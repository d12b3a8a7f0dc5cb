import type { ActionArguments } from 'pagewright';
import { finish, pathOf, reasonFor, repositoryOf } from './lib/editing.js';

export default async function (action: ActionArguments): Promise<void> {
  try {
    await repositoryOf(action).remove(pathOf(action), String(action.form.values.version));
    finish(action, 'delete', 'deleted');
  } catch (error) {
    action.form.reject('_form', reasonFor(action, error));
  }
}

import type { ActionArguments, Upload } from 'pagewright';
import { reasonFor, repositoryOf } from './lib/editing.js';

export default async function (action: ActionArguments): Promise<void> {
  const { file, folder } = action.form.values as { file: Upload; folder: string | null };
  try {
    action.response.send(await repositoryOf(action).upload(folder ?? '', file));
  } catch (error) {
    action.form.reject('file', reasonFor(action, error));
  }
}

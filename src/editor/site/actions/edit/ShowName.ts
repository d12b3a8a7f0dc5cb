import type { ActionArguments } from 'pagewright';
import { pathOf, repositoryOf } from './lib/editing.js';

export default async function (action: ActionArguments): Promise<object | undefined> {
  const entry = await repositoryOf(action).open({ path: pathOf(action) });
  if (entry.isNew) return void action.response.notFound();
  action.forms.get('edit/rename')?.setValue('name', entry.name);
  return { entry };
}

import type { ActionArguments } from 'pagewright';
import { pathOf, repositoryOf } from './lib/editing.js';

export default async function (action: ActionArguments): Promise<void> {
  const path = pathOf(action);
  action.response.setHeader('X-Content-Type-Options', 'nosniff');
  action.response.send(await repositoryOf(action).uploaded(path), path.slice(path.lastIndexOf('.') + 1));
}

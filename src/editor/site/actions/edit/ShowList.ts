import type { ActionArguments } from 'pagewright';
import { repositoryOf } from './lib/editing.js';

export default async function (action: ActionArguments): Promise<object> {
  const parameter = (name: string): string => action.request.getParameter(name) ?? '';
  const query = { search: parameter('q'), status: parameter('status'), folder: parameter('folder') };
  return { query, list: await repositoryOf(action).list({ ...query, page: parameter('page') }) };
}

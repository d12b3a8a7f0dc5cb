import type { ActionArguments } from 'pagewright';
import { repositoryOf } from './lib/editing.js';

export default async (action: ActionArguments): Promise<object> => ({ deleted: await repositoryOf(action).deleted() });

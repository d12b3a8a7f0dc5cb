import type { ActionArguments } from 'pagewright';
import { pathOf, repositoryOf } from './lib/editing.js';

/** Shows how the version `to` differs from `from`: by default, the newest from the one before it. */
export default async function (action: ActionArguments): Promise<object> {
  const [repository, path] = [repositoryOf(action), pathOf(action)];
  const history = await repository.history(path);
  const { versions } = history;
  const indexOf = (name: string): number =>
    versions.findIndex(({ id }) => String(id) === action.request.getParameter(name));
  const index = Math.max(0, indexOf('to'));
  const [to, from] = [versions[index]!, versions[indexOf('from')] ?? versions[index + 1]];
  const text = await repository.textOf(path, to.id);
  const lines = from ? action.editor.compare(await repository.textOf(path, from.id), text) : [];
  return { path, history, to, from, text, lines, mayRestore: index > 0 || history.version === '' };
}

import type { ActionArguments } from 'pagewright';
import { finish, reasonFor, repositoryOf } from './lib/editing.js';

export default async function (action: ActionArguments): Promise<object | undefined> {
  const { editor, page, request, response } = action;
  if (editor.repositories.length === 0) return undefined;
  const repository = repositoryOf(action);
  const [path, language, folder] = ['path', 'language', '_folder'].map((name) => request.getParameter(name));
  const button = request.getParameter('_do') ?? '';
  let entry;
  try {
    entry = await repository.open({ path, language, folder });
  } catch (error) {
    page.setTemplateName('edit/refused');
    return { problem: reasonFor(action, error) };
  }
  const shown = { entry, button, accept: repository.accept };
  if (request.method !== 'POST') return shown;
  try {
    if (button === 'preview') return void response.send(await entry.preview(), 'html');
    const saved = await entry.save(request.getParameter('replace'));
    const { status } = await repository.open({ path: saved });
    return void finish(action, button === 'save' ? 'save' : status, 'entry', saved);
  } catch (error) {
    const problem = reasonFor(action, error);
    const conflict = editor.isRefusal(error) ? error.conflict : undefined;
    return { ...shown, problem, conflict, lines: conflict && editor.compare(conflict.theirs, conflict.mine) };
  }
}

import type { ActionArguments } from 'pagewright';

export type OpenRepository = ReturnType<ActionArguments['editor']['repository']>;

interface Messages {
  get(key: string, ...values: unknown[]): string;
}

/** The message `edit.<key>`, in the page's language. */
export const say = ({ context }: ActionArguments, key: string, ...values: unknown[]): string =>
  (context.get('messages') as Messages).get(`edit.${key}`, ...values);

export const repositoryOf = ({ editor, request }: ActionArguments): OpenRepository =>
  editor.repository(request.getParameter('repository'));

export const pathOf = ({ request }: ActionArguments): string => request.getParameter('path') ?? '';

/** Goes on to one of the editor's pages, which shows the message `edit.done.<notice>`. */
export function finish(action: ActionArguments, notice: string, page: string, path?: string): void {
  const query = new URLSearchParams({ repository: repositoryOf(action).name, ...(path && { path }) });
  action.session.flash('edit-notice', say(action, `done.${notice}`));
  action.response.sendRedirect(`${page}?${query.toString()}`);
}

/** Why the editor refused, in words. Any other error is thrown again. */
export function reasonFor(action: ActionArguments, error: unknown): string {
  if (!action.editor.isRefusal(error)) throw error;
  action.response.setStatus(error.status);
  return say(action, `refused.${error.reason}`, ...error.values).trim();
}

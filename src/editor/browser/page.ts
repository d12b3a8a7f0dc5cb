// The parts of templates/edit/entry.html that every script needs.
export const byId = <T extends HTMLElement>(id: string): T => document.getElementById(id) as T;

export const form = byId<HTMLFormElement>('entry');
export const body = byId<HTMLTextAreaElement>('body');

export function showProblem(...nodes: Node[]): void {
  const problems = byId('problems');
  problems.replaceChildren(...nodes);
  if (nodes.length > 0) problems.focus();
}

/** Shows one of the page's own messages, or in its place the server's words. */
export function showMessage(name: 'offline' | 'failed' | 'large' | 'logged-out', words?: string): void {
  const message = byId<HTMLTemplateElement>(`say-${name}`).content.firstElementChild!.cloneNode(true);
  if (words) message.textContent = words;
  showProblem(message);
}

/** Undefined, with a message shown, if the editor did not get the request. */
export async function post(url: string, fields: FormData, accept: string): Promise<Response | undefined> {
  const response = await fetch(url, { method: 'POST', body: fields, headers: { accept } }).catch(() => undefined);
  if (!response) return void showMessage('offline');
  if (response.status === 413) return void showMessage('large');
  // A <protect> of the whole site sends a stranger to its log-in page.
  const isElsewhere = response.redirected && !new URL(response.url).searchParams.has('repository');
  return response.status === 401 || isElsewhere ? void showMessage('logged-out') : response;
}

/** Gives what was typed into a dialog, or undefined if it was cancelled. */
export function ask(id: string, initial: Record<string, string>): Promise<Record<string, string> | undefined> {
  const dialog = byId<HTMLDialogElement>(id);
  const inputs = [...dialog.querySelectorAll('input')];
  for (const input of inputs) input.value = initial[input.name] ?? '';
  dialog.returnValue = '';
  dialog.showModal();
  inputs.find(({ value }) => value === '')?.focus();
  return new Promise((resolve) => {
    const typed = (): Record<string, string> =>
      Object.fromEntries(inputs.map(({ name, value }) => [name, value.trim()]));
    dialog.addEventListener('close', () => resolve(dialog.returnValue === 'insert' ? typed() : undefined), {
      once: true,
    });
  });
}

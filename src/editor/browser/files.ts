import type { EditorView } from '@codemirror/view';
import { insertBlock, linkTo } from './formatting.js';
import { ask, byId, form, post, showMessage, showProblem } from './page.js';

const chooser = byId<HTMLInputElement>('chooser');
export const ANY_FILE = chooser.accept;
export const PICTURES = 'image/jpeg,image/png,image/gif,image/webp,image/avif';

export function choose(accept: string, multiple: boolean, use: (files: File[]) => Promise<void>): void {
  Object.assign(chooser, { accept, multiple, value: '' });
  chooser.onchange = () => use([...(chooser.files ?? [])]);
  chooser.click();
}

interface Reply {
  link?: string;
  isPicture?: boolean;
  errors?: { file?: string };
}

/** Undefined, with a message shown, unless the file was stored. */
async function upload(file: File): Promise<Reply | undefined> {
  const folder = form.querySelector<HTMLSelectElement>('#folder');
  const fields = new FormData();
  fields.set('folder', folder?.value ?? form.dataset.folder ?? '');
  fields.set('file', file);
  showProblem();
  byId('uploading').hidden = false;
  const query = new URLSearchParams({ repository: form.dataset.repository ?? '' });
  const response = await post(`upload?${query.toString()}`, fields, 'application/json');
  const reply = (await response?.json().catch(() => ({}))) as Reply | undefined;
  byId('uploading').hidden = true;
  if (!reply?.link) return reply && void showMessage('failed', reply.errors?.file);
  // The entry has to stay beside its file.
  for (const option of folder?.options ?? []) option.disabled = !option.selected;
  return reply;
}

export async function insertFiles(view: EditorView, files: File[]): Promise<void> {
  for (const file of files) {
    const { link, isPicture } = (await upload(file)) ?? {};
    if (!link) return;
    const picture = byId('file').querySelector('img')!;
    Object.assign(picture, { hidden: !isPicture, src: URL.createObjectURL(file) });
    byId('file-title').textContent = file.name;
    const typed = await ask('file', { text: isPicture ? '' : file.name });
    URL.revokeObjectURL(picture.src);
    if (typed) insertBlock(view, (isPicture ? '!' : '') + linkTo(link, typed.text ?? ''));
    view.focus();
  }
}

/** For the fields that name a file. */
export function enableChoosers(): void {
  for (const button of form.querySelectorAll<HTMLElement>('.choose')) {
    button.hidden = false;
    button.onclick = () =>
      choose(button.dataset.accept ?? '', false, async ([file]) => {
        const link = file && (await upload(file))?.link;
        const input = button.parentElement!.querySelector('input')!;
        if (!link) return;
        input.value = link;
        input.dispatchEvent(new Event('input', { bubbles: true }));
      });
  }
}

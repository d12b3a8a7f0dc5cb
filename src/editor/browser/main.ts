// The entry's form works without this. With it, the page is left only once a save has been stored.
import { enableChoosers } from './files.js';
import { byId, form, post, showMessage, showProblem } from './page.js';
import { enableTextArea } from './text-area.js';
import { forget, keep, restoreAndKeep } from './unsaved.js';

/** Takes the messages from the page that the server answered with, and leaves the controls as they are. */
function showRefusal(html: string): void {
  const page = new DOMParser().parseFromString(html, 'text/html');
  const problems = page.getElementById('problems');
  if (!problems) return showMessage('failed');
  for (const holder of form.querySelectorAll<HTMLElement>('[data-field]')) {
    const marked = page.querySelector(`[data-field="${CSS.escape(holder.dataset.field!)}"] .field`);
    const [field, error] = [holder.querySelector('.field')!, marked?.querySelector('.error')];
    const control = field.querySelector('[name]')!;
    field.querySelector('.error')?.remove();
    field.classList.toggle('invalid', Boolean(error));
    if (error) field.append(error);
    for (const name of ['aria-invalid', 'aria-describedby'])
      control.setAttribute(name, marked?.querySelector('[name]')?.getAttribute(name) ?? '');
  }
  showProblem(...problems.childNodes);
}

function showPreview(html: string): void {
  const dialog = byId<HTMLDialogElement>('preview');
  dialog.querySelector('iframe')!.srcdoc = html;
  showProblem();
  dialog.showModal();
}

async function submit(button: HTMLButtonElement): Promise<void> {
  const url = button.getAttribute('formaction') ?? form.action;
  const response = await post(url, new FormData(form, button), 'text/html');
  if (!response) return;
  if (response.ok && response.redirected) {
    forget();
    // The page that the save led to has used up its notice.
    const notice = new DOMParser().parseFromString(await response.text(), 'text/html').querySelector('main > .notice');
    history.replaceState({ notice: notice?.outerHTML }, '', response.url);
    return location.reload();
  }
  if (response.ok) showPreview(await response.text());
  else showRefusal(await response.text());
}

function showNoticeOfSave(): void {
  const { notice } = (history.state ?? {}) as { notice?: string };
  history.replaceState(null, '');
  if (notice) form.insertAdjacentHTML('beforebegin', notice);
}

form.addEventListener('submit', (event) => {
  event.preventDefault();
  if (form.ariaBusy === 'true') return;
  keep();
  form.ariaBusy = 'true';
  void submit(event.submitter as HTMLButtonElement)
    .catch(() => showMessage('offline'))
    .finally(() => (form.ariaBusy = 'false'));
});

addEventListener('keydown', (event) => {
  if (event.key !== 's' || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  form.requestSubmit(form.querySelector('button'));
});

// A file that misses the text would otherwise be opened in place of the page.
for (const type of ['dragover', 'drop'] as const)
  addEventListener(type, (event) => event.dataTransfer?.types.includes('Files') && event.preventDefault());

showNoticeOfSave();
restoreAndKeep();
enableChoosers();
if ('markdown' in form.dataset) enableTextArea();

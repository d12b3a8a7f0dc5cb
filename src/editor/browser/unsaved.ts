// Keeps what was typed in the browser until it is saved, so that it outlives the tab.
import { byId, form } from './page.js';

type Fields = [name: string, value: string][];

const key = `pagewright-edit ${form.dataset.user} ${form.action}`;

const typedFields = (): Fields => [...new FormData(form)] as Fields;
const withoutVersion = (fields: Fields): string => JSON.stringify(fields.filter(([name]) => name !== '_version'));

function fill(fields: Fields): void {
  for (const control of form.querySelectorAll<HTMLInputElement>('input[name], textarea[name], select[name]')) {
    const values = fields.filter(([name]) => name === control.name).map(([, value]) => value);
    if (control instanceof HTMLSelectElement)
      for (const option of control.options) option.selected = values.includes(option.value);
    else if (control.type === 'checkbox') control.checked = values.length > 0;
    else control.value = values[0] ?? control.value;
  }
}

/** Undefined where the page itself shows a save that was refused. */
const saved = 'posted' in form.dataset ? undefined : withoutVersion(typedFields());
let isKept = true;

/** A browser may have no storage, or a full one. It then asks before the page is left. */
function withStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    const result = use(localStorage);
    isKept = true;
    return result;
  } catch {
    isKept = false;
    return undefined;
  }
}

export function forget(): void {
  withStorage((storage) => storage.removeItem(key));
  isKept = true;
}

export function keep(): void {
  const fields = typedFields();
  const isChanged = withoutVersion(fields) !== saved;
  byId('unsaved').hidden = !isChanged;
  if (isChanged) withStorage((storage) => storage.setItem(key, JSON.stringify(fields)));
  else forget();
}

/** The version comes back too, so that a save is refused if the entry has changed meanwhile. */
export function restoreAndKeep(): void {
  const kept = withStorage((storage) => JSON.parse(storage.getItem(key) ?? 'null') as Fields | null);
  if (kept && saved !== undefined && withoutVersion(kept) !== saved) {
    fill(kept);
    byId('restored').hidden = false;
  }
  keep();
  form.addEventListener('input', keep);
  form.addEventListener('click', ({ target }) => (target as Element).closest('[data-discard]') && forget());
  addEventListener('beforeunload', (event) => isKept || event.preventDefault());
}

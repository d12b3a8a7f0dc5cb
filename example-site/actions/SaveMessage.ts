import { randomUUID } from 'node:crypto';
import { mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Action } from 'pagewright';

const inbox = fileURLToPath(new URL('../data/messages/', import.meta.url));

export default (async ({ form, page, session }) => {
  const { name, email, message, photo } = form.values;
  const received = new Date();
  const folder = path.join(inbox, `${received.toISOString().slice(0, 10)}-${randomUUID()}`);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  // The prefix keeps a photo from taking the name of the message's own file.
  const photoFile = photo ? `photo-${photo.name}` : null;
  if (photoFile) await photo?.keep(path.join(folder, photoFile));
  const record = { version: 1, received, language: page.locale, name, email, message, photo: photoFile };
  await writeFile(path.join(folder, 'message.json'), JSON.stringify(record, null, 2), { flush: true });
  session.flash('notice', 'contact.sent');
}) satisfies Action<'SaveMessage'>;

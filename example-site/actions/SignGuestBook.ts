import { randomUUID } from 'node:crypto';
import type { Action } from 'pagewright';

export default (async ({ form, session, site }) => {
  const { name, message } = form.values;
  const record = { version: 1, date: new Date(), name, message };
  await site.getRepository('guestBook').put(`${randomUUID()}.json`, JSON.stringify(record));
  session.flash('notice', 'guestBook.signed');
}) satisfies Action<'SignGuestBook'>;

import type { Action } from 'pagewright';

export default (async ({ site, form, user }) => {
  const note = { author: user?.name, text: form.values.text, date: new Date() };
  await site.getRepository('notes').put(`notes/${crypto.randomUUID()}.json`, note);
}) satisfies Action;

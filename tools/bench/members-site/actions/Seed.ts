import type { Action } from 'pagewright';

export default (async ({ site, request, response }) => {
  const notes = request.body as { date: string }[];
  const repository = site.getRepository('notes');
  await Promise.all(notes.map((note) => repository.put(`notes/${crypto.randomUUID()}.json`, note)));
  response.send({ stored: notes.length });
}) satisfies Action;

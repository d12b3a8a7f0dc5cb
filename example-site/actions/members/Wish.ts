import type { Action } from 'pagewright';
import { changeWishes } from '../wishes.js';

export const allow = ['POST'];

export default (async ({ context, request, site, user }) => {
  const added = request.getParameter('add');
  const removed = request.getParameter('remove');
  if (added && context.get('catalog').has(added)) await changeWishes(site, user!.id, (ids) => [...ids, added]);
  if (removed) await changeWishes(site, user!.id, (ids) => ids.filter((id) => id !== removed));
  context.put('redirect', '/members/');
}) satisfies Action;

import type { Action } from 'pagewright';
import { changeWishes, pathOfWishes } from '../wishes.js';

/** What was picked before logging in joins the account's list first. */
export default (async ({ context, site, user }) => {
  const picked = context.get('wishList');
  if (picked.plantIds.length > 0) {
    await changeWishes(site, user!.id, (ids) => [...ids, ...picked.plantIds]);
    picked.clear();
  }
  const wishes = await site.getRepository('wishes').entry(pathOfWishes(user!.id));
  return { wished: wishes?.plantIds ?? [] };
}) satisfies Action;

import type { Action } from 'pagewright';
import type Catalog from '../../services/Catalog.js';
import type WishList from '../../services/WishList.js';

export const allow = ['POST'];

/** A stranger may pick a plant too. It waits in the session while they log in. */
export default (({ context, request }) => {
  const id = request.getParameter('plant');
  if (id && (context.get('catalog') as Catalog).has(id)) (context.get('wishList') as WishList).add(id);
  context.put('redirect', '/members/');
}) satisfies Action;

import type { Action } from 'pagewright';
import type Catalog from '../../services/Catalog.js';
import type WishList from '../../services/WishList.js';

export const allow = ['POST'];

export default (({ context, request }) => {
  const wishList = context.get('wishList') as WishList;
  const added = request.getParameter('add');
  const removed = request.getParameter('remove');
  if (added && (context.get('catalog') as Catalog).has(added)) wishList.add(added);
  if (removed) wishList.remove(removed);
  context.put('redirect', '/members/');
}) satisfies Action;

import type { Action } from 'pagewright';

export const allow = ['POST'];

/** A stranger may pick a plant too. It waits in the session while they log in. */
export default (({ context, request }) => {
  const id = request.getParameter('plant');
  if (id && context.get('catalog').has(id)) context.get('wishList').add(id);
  context.put('redirect', '/members/');
}) satisfies Action;

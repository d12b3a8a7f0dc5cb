import type { Action } from 'pagewright';

export const allow = ['POST'];

export default (({ context, session }) => {
  session.invalidate();
  session.flash('notice', 'login.loggedOut');
  context.put('redirect', '/login.html');
}) satisfies Action;

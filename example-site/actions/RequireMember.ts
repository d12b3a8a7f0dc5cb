import type { Action } from 'pagewright';

export default (({ context, response, session }) => {
  response.setHeader('Cache-Control', 'private, no-store');
  const member = session.getAttribute('member');
  // With its suffix, since a plain "/login" would take the type of the file that was asked for.
  if (!member) context.put('redirect', '/login.html');
  return { member };
}) satisfies Action;

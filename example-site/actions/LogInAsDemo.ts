import type { Action } from 'pagewright';

const DEMO = { email: 'demo@example.org', name: 'Demo Gardener', roles: ['editor'] };

/**
 * Its page is a draft, so only the author's own machine reaches it, and nobody does in production. The account has no
 * password.
 */
export default (async ({ accounts, request, response, session }) => {
  const account = (await accounts.add(DEMO)) ?? (await accounts.find(DEMO.email));
  if (account) session.logIn(account);
  response.sendRedirect(request.getParameter('next') || '/members/');
}) satisfies Action;

import type { Account, ActionArguments } from 'pagewright';

/** The visitor's account. Without one, or without `role`, the request is ended and this is null. */
export async function requireAccount(action: ActionArguments, role?: string): Promise<Account | null> {
  const { accounts, user, request, response } = action;
  const account = user?.accountStamp ? await accounts.get(user.id) : null;
  if (account && (role === undefined || account.roles.includes(role))) return account;
  if (account) response.sendError(403);
  else response.sendRedirect(`log-in?next=${encodeURIComponent(request.getRequestURI())}`);
  return null;
}

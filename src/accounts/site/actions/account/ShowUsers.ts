import type { ActionArguments } from 'pagewright';
import { ADMIN } from './lib/roles.js';
import { requireAccount } from './lib/visitor.js';

const PAGE_SIZE = 50;

export default async function (action: ActionArguments): Promise<object | undefined> {
  const { accounts, request } = action;
  if (!(await requireAccount(action, ADMIN))) return undefined;
  const search = request.getParameter('q')?.trim() ?? '';
  const asked = request.getParameter('page') ?? '';
  const number = /^[1-9]\d{0,6}$/.test(asked) ? Number(asked) : 1;
  // One more than is shown tells whether there is a next page.
  const found = await accounts.list({ search, offset: (number - 1) * PAGE_SIZE, limit: PAGE_SIZE + 1 });
  const users = found.slice(0, PAGE_SIZE).map((account) => ({ ...account, roles: account.roles.join(', ') }));
  return { users, search, number, hasNext: found.length > PAGE_SIZE };
}

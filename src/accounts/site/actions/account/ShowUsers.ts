import type { ActionArguments } from 'pagewright';
import { ADMIN } from './lib/roles.js';
import { requireAccount } from './lib/visitor.js';

const PAGE_SIZE = 50;

export default async function (action: ActionArguments): Promise<object | undefined> {
  const { accounts, request } = action;
  if (!(await requireAccount(action, ADMIN))) return undefined;
  const search = request.getParameter('q')?.trim() ?? '';
  const found = (await accounts.list()).filter(({ email, name, roles }) =>
    [email, name, ...roles].some((text) => text.toLowerCase().includes(search.toLowerCase())),
  );
  const pages = Math.max(1, Math.ceil(found.length / PAGE_SIZE));
  const number = Math.min(Math.max(1, Math.trunc(Number(request.getParameter('page'))) || 1), pages);
  const users = found
    .slice((number - 1) * PAGE_SIZE, number * PAGE_SIZE)
    .map((account) => ({ ...account, roles: account.roles.join(', ') }));
  return { users, search, number, pages };
}

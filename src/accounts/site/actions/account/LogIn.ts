import type { ActionArguments } from 'pagewright';
import { rememberDevice, tryPassword } from './lib/passwords.js';
import { ADMIN } from './lib/roles.js';

/** `next`, if it is a path on this host. A browser reads `//host` and `/\host` as another one. */
function pathIn(next: string | null): string | undefined {
  const url = next?.startsWith('/') ? URL.parse(next, 'http://site.invalid') : null;
  const isHere = url?.host === 'site.invalid' && !url.pathname.startsWith('//');
  return isHere ? url.pathname + url.search + url.hash : undefined;
}

const THIS_MACHINE = /^((.+\.)?localhost|127(\.\d+){3}|\[::1\])$/;

/** Anyone can forge `Host`, but an admin's browser tells the truth. `Origin` is right even behind a proxy. */
async function noteSiteOrigin({ accounts, request }: ActionArguments): Promise<void> {
  if ((request.getHeader('sec-fetch-site') ?? 'same-origin') !== 'same-origin') return;
  const url = URL.parse(request.getHeader('origin') ?? String(request.getRequestURL()));
  if (url && !THIS_MACHINE.test(url.hostname)) await accounts.setSiteOrigin(url.origin);
}

export default async function (action: ActionArguments): Promise<void> {
  const { form, request, response, session, syslog } = action;
  const { email, password, remember } = form.values;
  const onWrong = { field: '_form', message: 'logIn.wrong' };
  const account = await tryPassword(action, String(email), String(password), onWrong);
  if (!account) return;
  session.logIn(account, { remember: remember === true });
  await rememberDevice(action, account);
  if (account.roles.includes(ADMIN)) await noteSiteOrigin(action);
  syslog.info(`Account ${account.id}: logged in`);
  const next = pathIn(request.getParameter('next'));
  if (next === undefined) return void response.sendRedirect('./');
  // Not `sendRedirect`, which would add a suffix to an address that has none.
  response.setStatus(303);
  response.setHeader('Location', next);
  response.send(undefined);
}

import type { ActionArguments } from 'pagewright';
import { rememberDevice, tryPassword } from './lib/passwords.js';

/** `next`, if it is a path on this host. A browser reads `//host` and `/\host` as another one. */
function pathIn(next: string | null): string | undefined {
  const url = next?.startsWith('/') ? URL.parse(next, 'http://site.invalid') : null;
  const isHere = url?.host === 'site.invalid' && !url.pathname.startsWith('//');
  return isHere ? url.pathname + url.search + url.hash : undefined;
}

export default async function (action: ActionArguments): Promise<void> {
  const { form, request, response, session, syslog } = action;
  const { email, password, remember } = form.values;
  const onWrong = { field: '_form', message: 'logIn.wrong' };
  const account = await tryPassword(action, String(email), String(password), onWrong);
  if (!account) return;
  session.logIn(account, { remember: remember === true });
  await rememberDevice(action, account);
  syslog.info(`Account ${account.id}: logged in`);
  const next = pathIn(request.getParameter('next'));
  if (next === undefined) return void response.sendRedirect('./');
  // Not `sendRedirect`, which would add a suffix to an address that has none.
  response.setStatus(303);
  response.setHeader('Location', next);
  response.send(undefined);
}

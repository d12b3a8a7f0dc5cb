import type { Action } from 'pagewright';
import { memberWith } from './accounts.js';

export default (async ({ context, form, session }) => {
  const { email, password } = form!.values as { email: string; password: string };
  const member = await memberWith(email, password);
  if (!member) {
    const messages = context.get('messages') as { get(key: string): string };
    form!.reject('password', messages.get('login.refused'));
    return;
  }
  // A new id, so that one which somebody knew beforehand does not become a member's.
  session.regenerate();
  session.setAttribute('member', member);
  session.flash('notice', 'login.loggedIn');
}) satisfies Action;

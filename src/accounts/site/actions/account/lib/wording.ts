import type { ActionArguments } from 'pagewright';

interface Messages {
  get(key: string, ...values: unknown[]): string;
}

/** The message `account.<key>`, in the page's language. */
export const say = ({ context }: ActionArguments, key: string, ...values: unknown[]): string =>
  (context.get('messages') as Messages).get(`account.${key}`, ...values);

/** Has the next account page show a message. */
export function notify(action: ActionArguments, key: string, ...values: unknown[]): void {
  action.session.flash('account-notice', say(action, key, ...values));
}

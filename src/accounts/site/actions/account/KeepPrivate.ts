import type { ActionArguments } from 'pagewright';

/** These pages hold personal details, and some have a token in their address. */
export default function ({ accounts, response }: ActionArguments): object {
  response.setHeader('Cache-Control', 'private, no-store');
  // With `no-referrer`, a browser would hide the origin of the page's own forms, which would then be refused.
  response.setHeader('Referrer-Policy', 'strict-origin');
  response.setHeader('X-Robots-Tag', 'noindex');
  return { allowsSignUp: accounts.allowsSignUp, minPasswordLength: accounts.minPasswordLength };
}

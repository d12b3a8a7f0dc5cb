import { createTransport } from 'nodemailer';
import pLimit from 'p-limit';
import { messageOf, SiteError } from '../errors/site-error.js';
import type { ComposedMail, Delivery } from './mail.js';

/** Mail servers turn away a client that opens many connections. */
const MAX_CONNECTIONS = 5;
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/i;

/** Without this, a password would be sent in the clear to a server that does not offer STARTTLS. */
function withSafeDefaults(written: URL): string {
  const url = new URL(written);
  const isExposed = url.username !== '' && !LOOPBACK.test(url.hostname);
  if (isExposed && !url.searchParams.has('requireTLS')) url.searchParams.set('requireTLS', 'true');
  return url.href;
}

/** Hands mail to an SMTP server, which has `seconds` for each. */
export function smtpDelivery(url: URL, seconds: number): Delivery {
  const transport = createTransport(withSafeDefaults(url));
  const inTurn = pLimit(MAX_CONNECTIONS);
  let timeOuts = 0;

  const failure = (what: string, cause?: unknown): SiteError =>
    new SiteError('mail-not-sent', `the mail server at ${url.host} ${what}`, { cause });

  async function send(mail: ComposedMail): Promise<void> {
    const signal = AbortSignal.timeout(seconds * 1000);
    const { rejected } = await transport.sendMail({ ...mail, signal }).catch((error: unknown) => {
      if (!signal.aborted) throw failure(`did not take the mail: ${messageOf(error)}`, error);
      timeOuts++;
      throw failure(`did not take the mail within ${seconds} s`);
    });
    if (rejected.length > 0) throw failure(`refused ${rejected.join(', ')}, and took the mail for the others`);
  }

  return (mail) => {
    const timeOutsBefore = timeOuts;
    return inTurn(() => {
      // Otherwise each mail in the queue would add its own wait to that of those before it.
      if (timeOuts > timeOutsBefore) throw failure(`did not take an earlier mail within ${seconds} s`);
      return send(mail);
    });
  };
}

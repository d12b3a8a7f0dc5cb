import { messageOf, SiteError } from '../errors/site-error.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import { mailboxOf } from './headers.js';
import type { Mailbox } from './mail.js';

export interface MailSettings {
  /** Undefined where the site has no mail server. */
  url: URL | undefined;
  from: Mailbox;
  seconds: number;
}

const DEFAULT_SECONDS = 10;

function serverOf(element: XmlElement): URL | undefined {
  const written = element.attribute('url')?.trim();
  if (!written) return undefined;
  const url = URL.parse(written);
  if (url?.hostname && /^smtps?:$/.test(url.protocol) && url.pathname.length <= 1 && !url.hash) return url;
  // The value is not quoted, since it holds a password.
  throw new SiteError('invalid-mail-url', '"url" of <mail> must be like smtps://user:password@smtp.example.org', {
    place: placeOf(element, 'url'),
    hint: written.startsWith('$')
      ? 'To take it from the environment, write ${env.SMTP_URL}.'
      : 'Percent-encode signs in the password, such as %23 for # and %2F for /.',
  });
}

function senderOf(element: XmlElement): Mailbox {
  try {
    return mailboxOf(element.attribute('from') ?? '', 'from');
  } catch (error) {
    const hint = 'Write from="club@example.org", or with a name from="The club &lt;club@example.org>".';
    throw new SiteError('invalid-mail', messageOf(error), { place: placeOf(element, 'from'), hint });
  }
}

/** Throws if `<mail>` has a mistake. */
export function mailSettingsIn(element: XmlElement | null): MailSettings {
  if (!element) return { url: undefined, from: { name: '', address: 'site@localhost' }, seconds: DEFAULT_SECONDS };
  return {
    url: serverOf(element),
    from: senderOf(element),
    seconds: Number(element.attribute('seconds')) || DEFAULT_SECONDS,
  };
}

import { SiteError } from '../errors/site-error.js';
import type { Mailbox, MailAddress } from './mail.js';

const ATOM = "[\\p{L}\\p{M}\\p{N}!#$%&'*+/=?^_`{|}~-]+";
const LABEL = '[\\p{L}\\p{N}][\\p{L}\\p{M}\\p{N}_-]*';
/** RFC 5322's dot-atom at a host name, in any script (RFC 6531). It has no sign that could start another address. */
const ADDRESS = new RegExp(`^${ATOM}(\\.${ATOM})*@${LABEL}(\\.${LABEL})*$`, 'u');
/** A name with an `@` needs quotes, since it is more likely a second address. */
const NAMED = /^(?:"([^"]*)"\s*|([^"<>@]*))<([^<>]*)>$/;
/** RFC 5321, 4.5.3.1.3 */
const MAX_ADDRESS_LENGTH = 254;
/** RFC 5322, 3.6.8 */
const HEADER_NAME = /^[!-9;-~]+$/;
const OWN_HEADER = /^(?:(?:resent-)?(?:to|cc|bcc|from|sender)|reply-to|subject|mime-version|content-.*)$/i;

export const invalidMail = (message: string, hint?: string): SiteError =>
  new SiteError('invalid-mail', message, { hint });

/** A line break would end the header. */
export const headerText = (text: string): string => text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ').trim();

function partsOf(given: MailAddress): Exclude<MailAddress, string> {
  if (typeof given !== 'string') return given ?? {};
  const [, quoted, plain, address = given] = NAMED.exec(given.trim()) ?? [];
  return { name: quoted ?? plain, address };
}

/** `field` names the value in an error. */
export function mailboxOf(given: MailAddress, field: string): Mailbox {
  const parts = partsOf(given);
  const address = typeof parts.address === 'string' ? parts.address.trim() : '';
  if (address.length <= MAX_ADDRESS_LENGTH && ADDRESS.test(address)) {
    return { name: headerText(String(parts.name ?? '')), address };
  }
  throw invalidMail(
    `"${field}" must be one mail address, not ${String(JSON.stringify(given)).slice(0, 100)}`,
    'Give several addresses as an array, and one with a name as { name, address }.',
  );
}

export const mailboxesOf = (given: MailAddress | MailAddress[] | undefined, field: string): Mailbox[] =>
  [given ?? []].flat().map((each) => mailboxOf(each, field));

export function extraHeadersOf(given: Record<string, string>): Record<string, string> {
  const refused = Object.keys(given).find((name) => !HEADER_NAME.test(name) || OWN_HEADER.test(name));
  if (refused !== undefined) throw invalidMail(`${JSON.stringify(refused)} cannot be set in "headers"`);
  return Object.fromEntries(Object.entries(given).map(([name, value]) => [name, headerText(String(value))]));
}

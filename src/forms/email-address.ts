import { domainToASCII } from 'node:url';
import type { FormatsPlugin } from 'ajv-formats';
import { lazyPackage } from '../lazy/lazy-package.js';

const formats = lazyPackage<FormatsPlugin>('ajv-formats');
/** `domainToASCII` parses a URL's host, so it would also decode `%41`, stop at a slash and drop invisible characters. */
const INTERNATIONAL_DOMAIN = /^[\p{L}\p{M}\p{Nd}.·・-]{1,253}$/u;

/** The domain may be international (RFC 5890). The local part is ASCII, as in HTML's `type="email"`. */
export function isEmailAddress(text: string): boolean {
  const asciiAddress = formats().get('email') as RegExp;
  if (asciiAddress.test(text)) return true;
  const start = text.lastIndexOf('@') + 1;
  const domain = text.slice(start);
  return INTERNATIONAL_DOMAIN.test(domain) && asciiAddress.test(text.slice(0, start) + domainToASCII(domain));
}

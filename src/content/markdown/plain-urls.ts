import type { MarkdownIt } from 'markdown-it';

/** A URL with nothing to encode or decode: on a short ASCII host, from the root, or a fragment. */
const PLAIN_URL = /^(?:https?:\/\/[a-z\d-]{1,63}(?:\.[a-z\d-]{1,63}){0,2}|(?!\/\/))(?:[/#][\w./#?=&~+,:@-]*)?$/;

/** markdown-it takes each URL apart to encode it, and again to show it, which changes few of them. */
export function keepPlainUrls(parser: MarkdownIt): void {
  const encode = parser.normalizeLink.bind(parser);
  const decode = parser.normalizeLinkText.bind(parser);
  const validate = parser.validateLink.bind(parser);
  parser.normalizeLink = (url) => (PLAIN_URL.test(url) ? url : encode(url));
  parser.normalizeLinkText = (url) => (PLAIN_URL.test(url) && !url.includes('xn--') ? url : decode(url));
  parser.validateLink = (url) => url.startsWith('http') || validate(url);
}

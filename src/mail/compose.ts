import { convert, type HtmlToTextOptions } from 'html-to-text';
import { escapeUrl, isLocal, linksOf, spliced } from '../content/links/html-links.js';
import { tagsOf } from '../content/links/html-tags.js';
import { Upload } from '../forms/upload.js';
import { Markup } from '../views/escaping/markup.js';
import { extraHeadersOf, invalidMail, mailboxesOf, mailboxOf, headerText } from './headers.js';
import type { ComposedMail, Mailbox, MailAttachment, MailMessage } from './mail.js';

export type MailBody = Pick<MailMessage, 'subject' | 'text' | 'html'>;

const AS_TEXT: HtmlToTextOptions = {
  wordwrap: false,
  selectors: [
    { selector: 'a', options: { hideLinkHrefIfSameAsText: true, linkBrackets: ['<', '>'] } },
    { selector: 'img', format: 'skip' },
    { selector: 'title', format: 'skip' },
    { selector: 'table', format: 'dataTable', options: { uppercaseHeaderCells: false, maxColumnWidth: Infinity } },
    ...['h1', 'h2', 'h3', 'h4', 'h5', 'h6'].map((selector) => ({ selector, options: { uppercase: false } })),
  ],
};

/** A mail has no address of its own that a relative link could start from. */
function withAbsoluteLinks(html: string, siteUrl: URL): string {
  const links = tagsOf(html)
    .flatMap(linksOf)
    .filter(({ url }) => isLocal(url));
  const home = siteUrl.href.replace(/\/?$/, '/');
  const urls = links.map(({ url }) => escapeUrl(URL.parse(url, home)?.href ?? url, true));
  return spliced(new Markup(html), links, urls).text;
}

/** Only bytes are passed on, since nodemailer would read any file or URL that an object names. */
async function attachmentOf(given: MailAttachment | Upload): Promise<ComposedMail['attachments'][number]> {
  if (given instanceof Upload) return { filename: given.name, content: await given.bytes() };
  const { filename, content, contentType } = given;
  if (typeof filename !== 'string' || !(typeof content === 'string' || content instanceof Uint8Array)) {
    throw invalidMail('an attachment must be an upload, or have a "filename" and a "content" of text or bytes');
  }
  return {
    filename: headerText(filename),
    content: Buffer.from(content),
    contentType: contentType && headerText(contentType),
  };
}

function textIn(body: MailBody, field: keyof MailBody): string | undefined {
  const value: unknown = body[field] ?? undefined;
  if (value === undefined || typeof value === 'string') return value;
  if (value instanceof Markup) return value.text;
  throw invalidMail(`"${field}" must be text`);
}

/** `body` is what the message gives, or else what its template rendered. */
export async function compose(
  message: MailMessage,
  body: MailBody,
  from: Mailbox,
  siteUrl: URL,
): Promise<ComposedMail> {
  const to = mailboxesOf(message.to, 'to');
  const cc = mailboxesOf(message.cc, 'cc');
  const bcc = mailboxesOf(message.bcc, 'bcc');
  if (to.length + cc.length + bcc.length === 0) throw invalidMail('the mail has no recipient', 'Give it a "to".');
  const subject = textIn(body, 'subject');
  if (subject === undefined)
    throw invalidMail('the mail has no "subject"', 'Pass one, or set $subject in its template.');
  const written = textIn(body, 'html');
  const html = written && withAbsoluteLinks(written, siteUrl);
  const text = textIn(body, 'text') ?? (html && convert(html, AS_TEXT));
  if (text === undefined) throw invalidMail('the mail has no "template", "text" or "html"');
  return {
    from: message.from ? mailboxOf(message.from, 'from') : from,
    to,
    cc,
    bcc,
    replyTo: message.replyTo ? mailboxOf(message.replyTo, 'replyTo') : undefined,
    subject: headerText(subject),
    text,
    html,
    attachments: await Promise.all((message.attachments ?? []).map(attachmentOf)),
    headers: extraHeadersOf(message.headers ?? {}),
  };
}

import type { Upload } from '../forms/upload.js';

/** One mailbox: `ada@example.org`, `Ada <ada@example.org>`, or the two parts, which is the form for a visitor's name. */
export type MailAddress = string | { name?: string | null; address: string };

export interface MailAttachment {
  filename: string;
  content: string | Uint8Array;
  /** By default, the type that the file's suffix stands for. */
  contentType?: string;
}

/**
 * What `mail.send` takes. It needs a `template`, or else `text` or `html`.
 *
 * @example const welcome: MailMessage = { to: 'ada@example.org', subject: 'Welcome', template: 'mail/welcome' };
 */
export interface MailMessage {
  to: MailAddress | MailAddress[];
  cc?: MailAddress | MailAddress[];
  bcc?: MailAddress | MailAddress[];
  replyTo?: MailAddress;
  /** By default, the `from` of `<mail>`. */
  from?: MailAddress;
  /** May be left to the template, which then sets `$subject`. */
  subject?: string;
  /** `mail/welcome` renders `templates/mail/welcome.html` and `.txt`. One of the two is enough. */
  template?: string;
  /** The template's variables. It gets none of the request's. */
  data?: object;
  /** The language of the template and its messages. By default the visitor's, or else the site's. */
  locale?: string;
  text?: string;
  html?: string;
  attachments?: (MailAttachment | Upload)[];
  /** Further headers, such as `List-Unsubscribe`. */
  headers?: Record<string, string>;
}

/** An action's `mail`. */
export interface Mail {
  /** Resolves once the mail server has accepted the mail for every recipient. A failure is also logged. */
  send(message: MailMessage): Promise<void>;
}

export interface Mailbox {
  name: string;
  address: string;
}

/**
 * A mail that has been rendered and checked.
 *
 * @example const sent: ComposedMail[] = [];
 */
export interface ComposedMail {
  from: Mailbox;
  to: Mailbox[];
  cc: Mailbox[];
  bcc: Mailbox[];
  replyTo: Mailbox | undefined;
  subject: string;
  text: string;
  html: string | undefined;
  attachments: (MailAttachment & { content: Buffer })[];
  headers: Record<string, string>;
}

/** Where finished mail goes. Rejects unless the mail was accepted. */
export type Delivery = (mail: ComposedMail) => unknown;

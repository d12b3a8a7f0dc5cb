import { randomUUID } from 'node:crypto';
import type { Logger } from 'pino';
import { publishedUrlOf } from '../config/site-url.js';
import { SiteError } from '../errors/site-error.js';
import { originOf } from '../exchange/client.js';
import type { Exchange } from '../exchange/exchange.js';
import type { SiteContainer } from '../site/site-container.js';
import type { SiteEnvironment } from '../site/site-environment.js';
import { compose } from './compose.js';
import type { ComposedMail, Delivery, Mailbox, MailMessage } from './mail.js';
import { renderMail } from './render.js';
import { mailSettingsIn, type MailSettings } from './settings.js';

/** Stands in for the site's address where that is not known, to find out whether a mail needs it. */
const UNKNOWN_SITE = new URL(`http://${randomUUID()}.invalid`);

const listed = (mailboxes: Mailbox[]): string =>
  mailboxes.map(({ name, address }) => (name ? `${name} <${address}>` : address)).join(', ');

function printMail(log: Logger, { to, cc, bcc, subject, text, attachments }: ComposedMail): void {
  const files = attachments.map(({ filename }) => filename).join(', ');
  const fields = { To: listed(to), Cc: listed(cc), Bcc: listed(bcc), Subject: subject, Attachments: files };
  const head = Object.entries(fields).flatMap(([name, value]) => (value ? `${name}: ${value}` : []));
  log.warn('%s', ['This mail was not sent, since config.xml names no mail server.', ...head, '', text].join('\n'));
}

/** Renders a site's mail, checks it and hands it on. */
export class Mailer {
  readonly #settings: MailSettings;
  #delivery: Promise<Delivery> | undefined;

  constructor(
    private readonly environment: SiteEnvironment,
    private readonly container: SiteContainer,
  ) {
    this.#settings = mailSettingsIn(environment.config.element.getChild('mail'));
  }

  /** `exchange` is the action's request, if it has one. */
  async send(message: MailMessage, exchange: Exchange | undefined, isLocal: boolean): Promise<void> {
    const deliver = await (this.#delivery ??= this.#chooseDelivery());
    const { locales } = this.environment;
    const wanted = message.locale ?? exchange?.page.locale;
    const siteUrl = await this.#siteUrlFor(isLocal ? exchange : undefined);
    const rendered = message.template
      ? await renderMail(this.container, {
          template: message.template,
          // Not the request's variables, which hold what its visitor may see.
          variables: { ...message.data },
          locale: (wanted && locales.named(String(wanted))) || locales.default,
          siteUrl,
        })
      : {};
    const body = {
      subject: message.subject ?? rendered.subject,
      text: message.text ?? rendered.text,
      html: message.html ?? rendered.html,
    };
    const mail = await compose(message, body, this.#settings.from, siteUrl);
    if ([mail.subject, mail.text, mail.html].some((part) => part?.includes(UNKNOWN_SITE.host))) {
      throw new SiteError('site-url-missing', 'the mail links to the site, whose address is not known', {
        hint: 'Add <site-url>https://example.org</site-url> to config.xml.',
      });
    }
    await deliver(mail);
  }

  /** A visitor chooses the Host header, and could have a link with a secret in it point to a server of their own. */
  async #siteUrlFor(localRequest: Exchange | undefined): Promise<URL> {
    const { config, mode } = this.environment;
    const isNamed = config.text('site-url') !== undefined;
    // A mail that is only printed is for the author, whose link must lead to this server and not to the live site.
    const isPrinted = !this.#settings.url && !mode.mail;
    if (localRequest && (isPrinted || !isNamed)) return new URL(originOf(localRequest) + config.basePath);
    if (isNamed) return publishedUrlOf(config);
    const adminsOrigin = await this.container.actions.settings.accounts?.siteOrigin();
    if (adminsOrigin) return new URL(adminsOrigin + config.basePath);
    return this.#settings.url ? UNKNOWN_SITE : publishedUrlOf(config);
  }

  /** The one place that decides where a site's mail goes. */
  async #chooseDelivery(): Promise<Delivery> {
    const { log, mode } = this.environment;
    const { url, seconds } = this.#settings;
    if (mode.mail) return mode.mail;
    if (url) return (await import('./smtp.js')).smtpDelivery(url, seconds);
    if (!mode.production) return (mail) => printMail(log, mail);
    return () => {
      throw new SiteError('mail-not-configured', 'the mail was not sent, since config.xml names no mail server', {
        hint: 'Add <mail url="${env.SMTP_URL}" from="site@example.org"/>.',
      });
    };
  }
}

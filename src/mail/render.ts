import type { Exchange } from '../exchange/exchange.js';
import { exchangeFor } from '../http/without-network.js';
import type { Locale } from '../locales/locale.js';
import type { SiteContainer } from '../site/site-container.js';
import type { MailBody } from './compose.js';

export interface MailView {
  template: string;
  variables: Record<string, unknown>;
  locale: Locale;
  siteUrl: URL;
}

/** A mail leaves the site and may outlive its request, so its template sees the site as a stranger does. */
function strangerFor(container: SiteContainer, { locale, siteUrl, variables }: MailView): Exchange {
  const exchange = exchangeFor(container, `${container.exchangeSettings.basePath}/`, siteUrl);
  exchange.route = { ...exchange.route, locale, match: undefined };
  exchange.showPage(container.routes.newPage('/', undefined, locale));
  exchange.variables.disableCheckReservedNames();
  for (const [name, value] of Object.entries(variables)) exchange.variables.put(name, value);
  return exchange;
}

/** Renders the template's `.html` and its `.txt`, whichever it has. */
export async function renderMail(container: SiteContainer, view: MailView): Promise<MailBody> {
  const { templateView, services } = container;
  const name = view.template.replace(/\.(html|txt)$/, '');
  const exchange = strangerFor(container, view);
  const body: MailBody = {};

  async function render(file: string, contentType: string): Promise<string | undefined> {
    if (!templateView.has(file, exchange)) return undefined;
    exchange.variables.forgetTemplates();
    const text = await templateView.renderFile(file, exchange, contentType);
    const subject = exchange.variables.get('subject');
    if (typeof subject === 'string') body.subject ??= subject;
    return text;
  }

  try {
    await services.prepare(exchange);
    body.text = await render(`${name}.txt`, 'text/plain');
    body.html = await render(`${name}.html`, 'text/html');
  } finally {
    for (const cleanUp of exchange.cleanUps ?? []) await cleanUp();
  }
  if (body.text === undefined && body.html === undefined) throw templateView.notFound(name, 'html');
  return body;
}

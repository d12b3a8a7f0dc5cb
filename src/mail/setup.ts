import { setImmediate } from 'node:timers/promises';
import { currentDryRun } from '../access/dry-run.js';
import { exchangeOfContext, type Exchange } from '../exchange/exchange.js';
import { isFromThisMachine } from '../http/local-client.js';
import type { JPublishContext } from '../java/servlet/context.js';
import { logProblem } from '../logging/log.js';
import type { SiteContainer } from '../site/site-container.js';
import type { SiteEnvironment } from '../site/site-environment.js';
import type { Mail } from './mail.js';
import type { Mailer } from './mailer.js';

/** No visitor wanted a mail when the site tries its guards, or asks for its own pages for the sitemap or the export. */
const maySend = (exchange: Exchange | undefined): boolean => !currentDryRun() && exchange?.actionsRun === undefined;

/** Gives the `mail` of an action's context. The code that sends is loaded with the first mail. */
export async function createMail(
  environment: SiteEnvironment,
  container: () => SiteContainer,
): Promise<(context: JPublishContext<unknown>) => Mail> {
  const element = environment.config.element.getChild('mail');
  // A mistake in <mail> shows at the start, and not to the first visitor who needs a mail.
  if (element) (await import('./settings.js')).mailSettingsIn(element);
  let mailer: Promise<Mailer> | undefined;
  const underWay = new Set<Promise<void>>();
  environment.onClose(() => Promise.all(underWay));

  return (context) => ({
    send(message) {
      const exchange = exchangeOfContext(context);
      if (!maySend(exchange)) return Promise.resolve();
      // Copied now, since an action that does not wait may change it for its next mail.
      const copy = { ...message, data: { ...message?.data } };
      // A closed connection no longer tells who was at its other end.
      const isLocal = exchange !== undefined && isFromThisMachine(exchange.koa);
      mailer ??= import('./mailer.js').then(({ Mailer }) => new Mailer(environment, container()));
      // After this turn of the event loop, so that a reply which does not wait for the mail takes no longer for it.
      const sending = mailer
        .then((loaded) => setImmediate(loaded))
        .then((loaded) => loaded.send(copy, exchange, isLocal));
      const settled: Promise<void> = sending
        .catch((error: unknown) => logProblem(exchange?.log ?? environment.log, 'error', error))
        .finally(() => underWay.delete(settled));
      underWay.add(settled);
      // An attached upload would otherwise be deleted when the request ends.
      if (copy.attachments) exchange?.cleanUps?.unshift(() => settled);
      return sending;
    },
  });
}

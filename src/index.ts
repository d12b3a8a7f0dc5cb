import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Middleware } from 'koa';
import type { ActionArguments } from './actions/action.js';
import type { ComposedMail } from './mail/mail.js';
import { raw } from './views/escaping/markup.js';
import { SiteError } from './errors/site-error.js';
import type { Configuration } from './xml/xml-element.js';
import { publish, type Published } from './views/xml/setup/publish.js';
import { ValidationDelegate } from './views/components/interaction/validation-delegate.js';

export type { Account } from './accounts/accounts.js';
export type { AccountDeletionAction, Action, ActionArguments } from './actions/action.js';
export type { SiteTypes } from './actions/site-types.js';
export type { Configuration } from './xml/xml-element.js';
export type { Form } from './forms/form.js';
export type { Throttle } from './forms/throttle.js';
export type { Upload } from './forms/upload.js';
export type { FormValidator } from './forms/validator-modules.js';
export type { ComposedMail, MailMessage } from './mail/mail.js';
export type { MiddlewareFactory } from './http/middleware.js';
export type { Entry } from './content/entries/entry.js';
export type { MarkdownPlugin } from './content/markdown/parsers.js';
export type { Query } from './content/queries/query.js';
export type { RepositoryModule } from './content/stores/module/repository-module.js';
export type { PageEvent } from './views/components/run/component-class.js';
export type { ViewRenderer } from './views/module-language.js';
export type { Publishable } from './views/xml/rules/publishables.js';
export { raw, ValidationDelegate };

/**
 * An action's `context`: the variables that templates read.
 *
 * @example const greet = (context: Context) => context.put('greeting', 'Hello');
 */
export type Context = ActionArguments['context'];

/**
 * An action's `request`.
 *
 * @example const nameIn = (request: Request) => request.getParameter('name');
 */
export type Request = ActionArguments['request'];

/**
 * An action's `response`.
 *
 * @example const forbidCaching = (response: Response) => response.setHeader('Cache-Control', 'no-store');
 */
export type Response = ActionArguments['response'];

/**
 * An action's `session`.
 *
 * @example const isMember = (session: Session) => session.getAttribute('member') !== null;
 */
export type Session = ActionArguments['session'];

/**
 * An action's `user`, when it is not null.
 *
 * @example const mayEdit = (user: User | null) => user?.hasRole('editor') ?? false;
 */
export type User = NonNullable<ActionArguments['user']>;

/**
 * An action's `page`.
 *
 * @example const useWideLayout = (page: Page) => page.setTemplateName('wide');
 */
export type Page = ActionArguments['page'];

/**
 * A function as the default export of a `<service>` module. A class's constructor gets the same arguments.
 *
 * @example export default (() => ({ double: (n: number) => n * 2 })) satisfies ServiceFactory;
 */
export type ServiceFactory = (
  configuration: Configuration,
  environment: Pick<ActionArguments, 'site' | 'syslog'>,
) => object | Promise<object>;

/**
 * How to run a site.
 *
 * @example await createSite({ site: 'my-site', logLevel: 'warn' });
 */
export interface SiteOptions {
  /** A configuration file, or a site's folder. The current folder by default. */
  site?: string;
  /** Hides the details of errors from every client. True by default when `NODE_ENV` is `production`. */
  production?: boolean;
  /** Wins over the level in the configuration. */
  logLevel?: 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal' | 'silent';
  /** For tests: objects that stand in for the services of these names, whose modules are then not loaded. */
  services?: Record<string, object>;
  /** For tests: gets each finished mail, and none is sent. If it throws, so does `mail.send`. */
  mail?: (mail: ComposedMail) => unknown;
}

/**
 * A running site, which follows the changes to its files.
 *
 * @example new Koa().use(site.middleware).listen(8080);
 */
export interface Site {
  /** For a Koa app. Paths that the site does not know go on to the app's next middleware. */
  readonly middleware: Middleware;
  /** For `http.createServer`. */
  readonly handler: (request: IncomingMessage, response: ServerResponse) => void;
  /**
   * Publishes an XML page with no HTTP, as a stranger would get it. `state` is a `<state>` document or its pairs, and
   * `type` a suffix.
   *
   * @example const { body } = await site.publish('page/@id=1001&section/Path=news', 'pdf');
   */
  publish(state: string, type?: string): Promise<Published>;
  /** Waits for the requests in flight, runs the shutdown actions and stops watching. */
  close(): Promise<void>;
}

/** The caller knows nothing of our errors, and prints a message or a stack. Neither should quote the whole file. */
function withPlace(error: unknown): never {
  if (!(error instanceof SiteError)) throw error;
  throw Object.assign(new Error(error.report, { cause: error.cause }), { code: error.code });
}

/**
 * Starts a site and runs its startup actions. Rejects when the configuration is wrong or one of them fails.
 *
 * @example
 * const site = await createSite('my-site', { production: true });
 * http.createServer(site.handler).listen(8080);
 */
export async function createSite(
  site: string | SiteOptions = {},
  options: Omit<SiteOptions, 'site'> = {},
): Promise<Site> {
  const all = { ...(typeof site === 'string' ? { site } : site), ...options };
  const production = all.production ?? process.env.NODE_ENV === 'production';
  // Commands that run once import this file too, and need no server.
  const { LiveSite } = await import('./server/reload/live-site.js');
  const live = await LiveSite.open(all.site ?? '.', {
    production,
    logLevel: all.logLevel,
    services: all.services,
    mail: all.mail,
    ownExports: { createSite, raw, ValidationDelegate },
  }).catch(withPlace);
  return {
    middleware: live.middleware,
    handler: live.handler,
    publish: (state, type) => publish(live.site.container, state, type),
    close: () => live.close(),
  };
}

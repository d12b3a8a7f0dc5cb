import type { Context as KoaContext } from 'koa';
import type { Account, Accounts } from '../accounts/accounts.js';
import type { Editor } from '../editor/editor.js';
import type { Configuration } from '../xml/xml-element.js';
import type { Throttle } from '../forms/throttle.js';
import type { JPublishContext } from '../java/servlet/context.js';
import type { ServletPage } from '../java/servlet/page.js';
import type { ServletRequest } from '../java/servlet/request.js';
import type { ServletResponse } from '../java/servlet/response.js';
import type { ServletSession } from '../java/servlet/session.js';
import type { Syslog } from '../logging/syslog.js';
import type { User } from '../sessions/user.js';
import type { Mail } from '../mail/mail.js';
import type { SiteContext } from './site-context.js';
import type { ActionName, FormOf, ParamsOf, SiteForms, WithKnownVariables } from './site-types.js';

/** What every action is given, startup and shutdown actions included. */
export interface SiteActionArguments {
  context: WithKnownVariables<JPublishContext<SiteContext>>;
  /** Another name for `context`. */
  vc: WithKnownVariables<JPublishContext<SiteContext>>;
  site: SiteContext;
  /** Another name for `site`. */
  application: SiteContext;
  syslog: Syslog;
  mail: Mail;
  /** It is null on a site without `<accounts>`, where no action would ask for it. */
  accounts: Accounts;
  /** The XML element that names this action. */
  configuration: Configuration;
}

/**
 * What an action is given during a request.
 *
 * @example const isMember = ({ session }: ActionArguments) => session.getAttribute('member') !== null;
 */
export interface ActionArguments<Name extends ActionName = '*'> extends SiteActionArguments {
  request: ServletRequest;
  response: ServletResponse;
  session: ServletSession;
  /** Who has logged in, or null for a stranger. */
  readonly user: User | null;
  page: ServletPage;
  /** The parts of the path that a route or a dynamic page's name matched. */
  params: ParamsOf<Name>;
  /** The page's form. It is null on a page that has none, where no action would ask for it. */
  form: FormOf<Name>;
  forms: SiteForms;
  throttle: Throttle;
  /** It is null on a site without `<editor>`. */
  editor: Editor;
  koa: KoaContext;
}

/**
 * The default export of a module under `actions/`. It may be async. An object that it returns is put into the context.
 * With its own name, as in `Action<'Book'>`, it has only the form and parameters that the site gives it.
 *
 * @example
 * export default (({ request }) => ({ visitor: request.getParameter('name') })) satisfies Action;
 */
export type Action<Name extends ActionName = '*'> = (action: ActionArguments<Name>) => unknown;

/**
 * An `<account-deletion-action>`, which clears up what the site has stored for an account.
 *
 * @example
 * export default (({ account, site }) => site.getRepository('carts').remove(`${account.id}.json`)) satisfies AccountDeletionAction;
 */
export type AccountDeletionAction = (action: SiteActionArguments & { account: Account }) => unknown;

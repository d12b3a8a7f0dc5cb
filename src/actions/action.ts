import type { Context as KoaContext } from 'koa';
import type { Configuration } from '../core/xml/xml-element.js';
import type { Form, Forms } from '../forms/form.js';
import type { Page } from '../pages/page.js';
import type { Session } from '../sessions/session.js';
import type { Request } from '../visit/request.js';
import type { Response } from '../visit/response.js';
import type { Syslog } from '../visit/syslog.js';
import type { Context } from '../visit/variables.js';
import type { SiteContext } from './site-context.js';

/** What every action is given, startup and shutdown actions included. */
export interface SiteActionArguments {
  context: Context;
  /** Another name for `context`. */
  vc: Context;
  site: SiteContext;
  syslog: Syslog;
  /** The XML element that names this action. */
  configuration: Configuration;
}

/**
 * What an action is given during a request.
 *
 * @example const isMember = ({ session }: ActionArguments) => session.getAttribute('member') !== null;
 */
export interface ActionArguments extends SiteActionArguments {
  request: Request;
  response: Response;
  session: Session;
  page: Page;
  /** The parts of the path that a dynamic page's name matched. */
  params: Readonly<Record<string, string>>;
  /** The page's form. It is null on a page that has none, where no action would ask for it. */
  form: Form;
  forms: Forms;
  koa: KoaContext;
}

/**
 * The default export of a module under `actions/`. It may be async. An object that it returns is put into the context.
 *
 * @example
 * export default (({ request }) => ({ visitor: request.getParameter('name') })) satisfies Action;
 */
export type Action = (action: ActionArguments) => unknown;

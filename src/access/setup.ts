import { OPEN_PATHS } from '../accounts/paths.js';
import type { SiteConfig } from '../config/site-config.js';
import type { RequestState } from '../exchange/request-state.js';
import { PathCalls, type PathSubject } from '../routing/path-calls.js';
import { User } from '../sessions/user.js';
import { XmlElement } from '../xml/xml-element.js';

/** Who a request's visitor is. With `<accounts>`, `LogIns` answers instead. */
export function identify({ sessionState }: RequestState): User | null {
  const details = sessionState.user;
  return details ? new User(details) : null;
}

/** Finds the `<protect>` elements of a path. None covers its own log-in page, which nobody could then reach. */
export function protectionFinder(config: SiteConfig): (subject: PathSubject, asked: string) => XmlElement[] {
  const elements = config.element.getChildren('protect');
  const protections = new PathCalls(elements, config);
  const accountPaths = config.element.getChild('accounts') ? OPEN_PATHS : [];
  const logInPages = new Map(
    elements.map((protection) => {
      const paths = [protection.attribute('log-in')?.replace(/[?#].*/, '') ?? [], accountPaths].flat();
      const pages = paths.map((path) => new XmlElement('log-in', { path }));
      return [protection, new PathCalls(pages, config)];
    }),
  );
  return (subject, asked) =>
    protections
      .matching(subject)
      .filter((protection) => !logInPages.get(protection)?.matching({ ...subject, paths: [asked] }).length);
}

import { SiteError } from '../errors/site-error.js';
import { placeOf } from '../xml/xml-element.js';
import { repositoryOrDefault } from '../content/repository-named.js';
import type { CheckContext } from './check-context.js';

/** What each `<feed>` reads. Its path and conditions are checked as the site is assembled. */
export function checkFeeds({ environment, container, findings }: CheckContext): void {
  for (const feed of environment.config.element.getChildren('feed')) {
    const repository = findings.attempt(placeOf(feed, 'repository'), () =>
      repositoryOrDefault(container.repositories, feed.attribute('repository')),
    );
    const under = feed.attribute('under');
    const root = repository?.settings.isWritable ? undefined : repository?.files?.root;
    if (!root || !under || under.includes('${') || root.hasFolder(under)) continue;
    const message = `the feed is empty, because there is no folder ${root.nameOf(under)}`;
    const hint = 'Create it, or correct the name.';
    findings.warn(new SiteError('folder-not-found', message, { hint }), placeOf(feed, 'under'));
  }
}

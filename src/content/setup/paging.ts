import { pagedListResolver } from '../page/paged-list.js';
import type { PathResolver } from '../../routing/path-lookup.js';
import type { SiteContainer } from '../../site/site-container.js';
import type { SiteEnvironment } from '../../site/site-environment.js';

/** `container` may be called once the site is assembled. */
export function pagingResolvers(_environment: SiteEnvironment, container: () => SiteContainer): PathResolver[] {
  return [pagedListResolver(() => container().routes.settings)];
}

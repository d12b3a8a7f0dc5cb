import type { OldFolder } from './old-folder.js';
import type { Report } from './report.js';
import type { SiteShortcodes } from './bodies/site-shortcodes.js';

/** What the readers of the generators and the writer share during one import. */
export interface ImportContext {
  readonly folder: OldFolder;
  readonly report: Report;
  readonly shortcodes: SiteShortcodes;
}

import { withSite, type PathOptions } from './with-site.js';

/** What the action logs goes to standard error. */
export function run(name: string, { site, production }: PathOptions): Promise<void> {
  return withSite(site, { production, logLevel: 'info' }, (running) => running.runNow(name));
}

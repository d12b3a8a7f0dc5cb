import { readValidConfig } from '../site/run-once.js';
import { refuseRootInOthersData } from './data-owner.js';
import { withSite, type PathOptions } from './with-site.js';

/** What the action logs goes to standard error. */
export async function run(name: string, { site, production }: PathOptions): Promise<void> {
  refuseRootInOthersData(readValidConfig(site));
  await withSite(site, { production, logLevel: 'info' }, (running) => running.runNow(name));
}

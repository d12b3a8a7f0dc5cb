import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { messageOf, SiteError } from '../errors/site-error.js';
import { logProblem } from '../logging/log.js';
import { declarationsOf, type AssembledSite } from './declarations.js';

export const TYPES_FILE = 'pagewright-env.d.ts';

const pathOf = ({ environment }: AssembledSite): string => path.join(environment.config.root, TYPES_FILE);

/** Returns the file's path. A file that is current is left alone, so that no watcher fires. */
export function writeTypes(site: AssembledSite, onProblem: (error: unknown) => void): string {
  const file = pathOf(site);
  const text = declarationsOf(site, onProblem);
  try {
    if (!existsSync(file) || readFileSync(file, 'utf8').replaceAll('\r\n', '\n') !== text) writeFileSync(file, text);
  } catch (error) {
    throw new SiteError('cannot-write', `${file} cannot be written: ${messageOf(error)}`);
  }
  return file;
}

/** Only where the file exists: a site that has not asked for types gets no new file and no new errors from `tsc`. */
export function keepTypesCurrent(site: AssembledSite): void {
  const { files, log } = site.environment;
  const update = (): void => {
    try {
      // A form's mistake is reported by the page that uses it.
      if (files.at(pathOf(site))) writeTypes(site, () => undefined);
    } catch (error) {
      logProblem(log, 'warn', error);
    }
  };
  update();
  site.environment.onClose(files.onChange(update));
}

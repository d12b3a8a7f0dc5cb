import path from 'node:path';
import { importSite, REPORT_FILE } from '../import/import-site.js';
import type { NewFiles } from '../import/writing/new-files.js';
import { counted } from './counted.js';
import { serveHint, starterFiles } from './init.js';
import { types } from './types.js';

export async function importCommand(from: string, to: string, options: { starter?: string }): Promise<void> {
  const filesOf = (starter: string): NewFiles => starterFiles(path.resolve(to), starter);
  const { generator, starter, pages, files, report } = importSite(from, to, filesOf, options.starter);
  console.log(
    `Moved ${counted(pages, 'page')} and ${counted(files, 'file')} from ${generator} onto the ${starter} starter.`,
  );
  console.log([...report.summary, '', `${path.join(to, REPORT_FILE)} names every file.`].join('\n'));
  // After the report, since this stops at a setting of the old site that Pagewright refuses.
  await types(to);
  console.log(serveHint(to));
}

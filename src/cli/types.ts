import path from 'node:path';
import { fullReport } from '../errors/stack-trace.js';
import { problemListener } from '../logging/log.js';
import { assemble } from '../site/assemble.js';
import { readConfig } from '../site/run-once.js';
import { SiteEnvironment } from '../site/site-environment.js';
import { writeTypes } from '../types/types-file.js';

export async function types(site: string): Promise<void> {
  const config = readConfig(site);
  const [problem] = config.problems;
  if (problem) throw problem;
  const silent = problemListener(() => undefined);
  const environment = new SiteEnvironment(config, silent, { production: false, isServing: false, ownExports: {} });
  try {
    const file = writeTypes({ environment, container: await assemble(environment) }, (error) => {
      console.error(fullReport(error));
      process.exitCode = 1;
    });
    console.log(`wrote ${path.relative(config.root, file)}`);
  } finally {
    await environment.close();
  }
}

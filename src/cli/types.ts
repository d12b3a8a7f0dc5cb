import path from 'node:path';
import { fullReport } from '../errors/stack-trace.js';
import { assemble } from '../site/assemble.js';
import { idleEnvironment, readValidConfig } from '../site/run-once.js';
import { writeTypes } from '../types/types-file.js';

export async function types(site: string): Promise<void> {
  const config = readValidConfig(site);
  const environment = idleEnvironment(config, () => undefined);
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

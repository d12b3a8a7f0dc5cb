import { createRequire } from 'node:module';
import { SiteError } from '../errors/site-error.js';

/** Packages are loaded on first use with `require`, which older releases of Node cannot do for an ES module. */
export function checkNodeVersion(): void {
  if (process.features.require_module) return;
  const { engines } = createRequire(import.meta.url)('../../package.json') as { engines: { node: string } };
  throw new SiteError('node-not-supported', `Pagewright needs Node ${engines.node}, and this is ${process.version}`, {
    hint: 'Install a later Node, and run it without --no-experimental-require-module.',
  });
}

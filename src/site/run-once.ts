import { SiteFiles } from '../files/site-files.js';
import { locateConfig } from '../config/config-location.js';
import { SiteConfig } from '../config/site-config.js';
import type { LiveSiteOptions } from '../server/reload/live-site.js';
import { problemListener } from '../logging/log.js';
import type { SiteError } from '../errors/site-error.js';
import { SiteInstance } from './site-instance.js';
import { SiteEnvironment } from './site-environment.js';

export function readConfig(site: string): SiteConfig {
  const location = locateConfig(site);
  return new SiteConfig(location, new SiteFiles(location.folder, undefined), new Map());
}

/** For reading a site without running any of its code. */
export const idleEnvironment = (config: SiteConfig, onProblem: (problem: SiteError) => unknown): SiteEnvironment =>
  new SiteEnvironment(config, problemListener(onProblem), { production: false, isServing: false, ownExports: {} });

/** Throws the first mistake in the configuration. */
export function readValidConfig(site: string): SiteConfig {
  const config = readConfig(site);
  const [problem] = config.problems;
  if (problem) throw problem;
  return config;
}

/** Starts a site for one piece of work, with no server and no watching, and stops it afterwards. */
export async function runOnce<T>(
  site: string,
  options: LiveSiteOptions,
  work: (site: SiteInstance) => Promise<T>,
): Promise<T> {
  const started = await SiteInstance.start(readConfig(site), { ...options, isServing: false });
  try {
    return await work(started);
  } finally {
    await started.stop();
  }
}

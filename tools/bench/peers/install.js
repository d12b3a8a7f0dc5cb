import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';

/** The peers have a package of their own, so that they stay out of the product's. Returns its node_modules. */
export function installPeers() {
  const modules = path.join(import.meta.dirname, 'node_modules');
  const options = ['--no-audit', '--no-fund', '--no-package-lock', '--ignore-scripts', '--loglevel=error'];
  const { dependencies } = JSON.parse(readFileSync(path.join(import.meta.dirname, 'package.json'), 'utf8'));
  if (!Object.keys(dependencies).every((name) => existsSync(path.join(modules, name))))
    execFileSync('npm', ['install', ...options], { cwd: import.meta.dirname, stdio: 'inherit' });
  return modules;
}

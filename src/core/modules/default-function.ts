import type { SiteFile } from '../files/site-file.js';
import { SiteError } from '../site-error.js';
import type { ModuleExports } from './module-loader.js';

/** What a module is used as. */
export interface ModuleRole {
  readonly code: string;
  /** Such as `an action`. */
  readonly name: string;
  /** A function of that kind, to show in a hint. */
  readonly example: string;
}

/** The function that a module exports by default. Nothing can check what it takes or gives. */
export function defaultFunction(
  { default: exported }: ModuleExports,
  file: SiteFile,
  role: ModuleRole,
): (...args: unknown[]) => unknown {
  if (typeof exported === 'function') return exported as (...args: unknown[]) => unknown;
  throw new SiteError(role.code, `the default export of ${role.name} must be a function`, {
    place: file.start(),
    hint: `Write: export default ${role.example};`,
  });
}

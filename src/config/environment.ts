import { SiteError } from '../errors/site-error.js';
import type { Place } from '../errors/source.js';

const VARIABLE = /\$\{env\.([^:}]+)(?::-([^}]*))?\}/g;

/** Expands `${env.NAME}` and `${env.NAME:-default}`. As in a shell, the default also stands in for an empty value. */
export function expandEnvironment(value: string, { source, offset }: Place): string {
  return value.replace(VARIABLE, (written, name: string, fallback: string | undefined) => {
    const found = Object.hasOwn(process.env, name) ? process.env[name] : undefined;
    const expanded = found || (fallback ?? found);
    if (expanded !== undefined) return expanded;
    throw new SiteError('variable-not-set', `the environment variable ${name} is not set`, {
      place: { source, offset: Math.max(offset, source.text.indexOf(written, offset)) },
      hint: `Set it, or give a default: \${env.${name}:-value}.`,
    });
  });
}

import { accessSync, constants, statSync } from 'node:fs';
import path from 'node:path';
import type { TestContext } from 'vitest';

export interface Program {
  /** The name of its binary, or several, best first. */
  binary: string | string[];
  debianPackage: string;
  /** Searched after PATH, such as `/usr/sbin`. */
  folders?: string[];
}

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/**
 * The path of a program that a test needs. Without it the test is skipped, or fails when CI is set.
 *
 * @example test('…', (context) => { const fop = installed(context, { binary: 'fop', debianPackage: 'fop' }); });
 */
export function installed(test: Pick<TestContext, 'skip'>, { binary, debianPackage, folders = [] }: Program): string {
  const names = [binary].flat();
  const places = [...(process.env.PATH ?? '').split(path.delimiter), ...folders].filter(Boolean);
  const found = names.flatMap((name) => places.map((place) => path.resolve(place, name))).find(isExecutable);
  if (found) return found;
  const advice = `${names[0]} was not found: install the Debian package ${debianPackage}`;
  if (process.env.CI) throw new Error(advice);
  return test.skip(advice);
}

import { createRequire } from 'node:module';
import { once } from './once.js';

const require = createRequire(import.meta.url);

/** A dependency that is loaded on first use, without waiting: most sites and commands never need it. */
export function lazyPackage<T>(name: string): () => T {
  return once(() => require(name) as T);
}

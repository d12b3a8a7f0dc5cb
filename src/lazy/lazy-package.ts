import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** A dependency that is loaded on first use, without waiting: most sites and commands never need it. */
export function lazyPackage<T>(name: string): () => T {
  let loaded: T | undefined;
  return () => (loaded ??= require(name) as T);
}

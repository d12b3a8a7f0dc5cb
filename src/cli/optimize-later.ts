import { setFlagsFromString } from 'node:v8';

/** How many bytes of bytecode a function runs before V8 considers optimizing it. The default is 67,584. */
const INTERRUPT_BUDGET = 300_000;
/** How many bytes of the functions that it calls an optimized function takes in. The default is 920. */
const INLINING_BUDGET = 150;

/**
 * Node 20 optimizes so eagerly that its compiler takes a third of a build's processor time, mostly for code that runs
 * once a page. Hot code is still optimized after this. Later versions of V8 decide in another way.
 */
export function optimizeLater(): void {
  if (!process.versions.v8.startsWith('11.3.')) return;
  setFlagsFromString(`--interrupt-budget=${INTERRUPT_BUDGET}`);
  setFlagsFromString(`--max-inlined-bytecode-size-cumulative=${INLINING_BUDGET}`);
}

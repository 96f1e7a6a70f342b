import { createRequire } from 'node:module';
import { resolve } from 'node:path';

/** Loads one of the packages that this folder installs. Tests and benchmarks run from the checkout's root. */
export const peer = createRequire(resolve('test/peers/package.json'));

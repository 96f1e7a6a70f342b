import fc from 'fast-check';

// A fixed seed keeps runs alike. GOPI_TEST_SEED tries others.
fc.configureGlobal({ seed: Number(process.env.GOPI_TEST_SEED ?? 20260101), numRuns: 200 });

export { fc };

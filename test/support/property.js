import fc from 'fast-check';

fc.configureGlobal({ seed: 275, numRuns: 300 });

/** Asserts a property over seeded inputs: the arbitraries, then the check. */
export const forAll = (...parts) => fc.assert(fc.property(...parts));
export { fc };

/** The time `timeS` after a Unix time in milliseconds. */
export function unixNanoseconds(epochMs: number, timeS: number): bigint {
  // A double holds a Unix time only to the microsecond; its digits below that are noise.
  const stepNs = Math.abs(timeS) < 1e6 ? 1 : 1000;
  const wholeS = Math.floor(timeS);
  const restNs = Math.round(((timeS - wholeS) * 1e9) / stepNs) * stepNs;
  return (
    BigInt(Math.round(epochMs)) * 1_000_000n + BigInt(wholeS) * 1_000_000_000n + BigInt(restNs)
  );
}

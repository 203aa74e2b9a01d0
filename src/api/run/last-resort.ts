/** Ends every live run safely when the process is about to end under it. */

export interface Rescue {
  /** Nothing caught an error. Settles once the run has ended. */
  crash(error: unknown): Promise<unknown>;
  /** `process.exit` was called, so nothing can be waited for. */
  exit(): void;
}

const rescues = new Set<Rescue>();

function onCrash(error: unknown): void {
  // A program with a handler of its own does not end, and so neither do its runs.
  if (
    process.listenerCount('uncaughtException') > 0 ||
    process.hasUncaughtExceptionCaptureCallback()
  )
    return;
  const holdOn = (): void => undefined;
  process.on('uncaughtException', holdOn);
  void Promise.allSettled([...rescues].map((rescue) => rescue.crash(error))).then(() =>
    // Node then ends the process as it would have, once those who wait for the runs are told.
    setImmediate(() => {
      process.off('uncaughtException', holdOn);
      throw error;
    }),
  );
}

function onExit(): void {
  for (const rescue of rescues) rescue.exit();
}

/** Returns a way to withdraw it. While no run is live, the process has no listener of ours. */
export function standBy(rescue: Rescue): () => void {
  if (rescues.size === 0) process.on('uncaughtExceptionMonitor', onCrash).on('exit', onExit);
  rescues.add(rescue);
  return () => {
    rescues.delete(rescue);
    if (rescues.size === 0) process.off('uncaughtExceptionMonitor', onCrash).off('exit', onExit);
  };
}

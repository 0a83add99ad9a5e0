/** Calls back after some time, unless the function that it gives is called first. */
export function whenOverdue(ms: number, act: () => void): () => void {
  let isDone = false;
  // After a busy spell, timers run before the answers that have arrived meanwhile are read.
  const timer = setTimeout(() => setImmediate(() => isDone || act()), ms);
  return () => {
    isDone = true;
    clearTimeout(timer);
  };
}

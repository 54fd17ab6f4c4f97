// Taken once: the disk works in real time, even while a test's clock stands still.
const schedule = setImmediate;

/** Lets other work run, so that a long query does not delay readings. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => schedule(resolve));
}

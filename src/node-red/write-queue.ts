// Taken once, so that a test's clock, which stands still while nodes close, does not stop the queue.
const nextTurn = setImmediate;

const waiting = new Set<() => void>();
let isTurnUsed = false;

/**
 * Runs `write` now if no other has run in this turn of the event loop, and else in a turn of its own. So any number of
 * nodes can store their state together without blocking Node-RED. A function that is waiting is not added again. It must
 * not throw.
 */
export function queueWrite(write: () => void): void {
  waiting.add(write);
  if (!isTurnUsed) writeNext();
}

function writeNext(): void {
  const [write] = waiting;
  isTurnUsed = waiting.delete(write);
  if (!isTurnUsed) return;
  nextTurn(writeNext);
  write();
}

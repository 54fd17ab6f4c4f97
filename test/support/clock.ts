import sinon from 'sinon';

export function useFakeClock() {
  const toFake = [
    'setTimeout',
    'clearTimeout',
    'setImmediate',
    'clearImmediate',
    'setInterval',
    'clearInterval',
    'Date',
    'performance',
  ];
  return sinon.useFakeTimers({ now: Date.UTC(2026, 0, 15), toFake });
}

/** Moves the clock from timer to timer until the promise settles. */
export async function drive(clock, promise, limit = 3_600_000) {
  let isSettled = false;
  const mark = () => (isSettled = true);
  promise.then(mark, mark);
  const deadline = clock.now + limit;
  await clock.tickAsync(0);
  while (!isSettled) {
    if (clock.now > deadline) throw new Error('It never settled.');
    await (clock.countTimers() > 0 ? clock.nextAsync() : clock.tickAsync(1000));
  }
  return promise;
}

/** Call inside describe(). Returns a function that registers what to undo after the test, last first. */
export function useCleanup() {
  const steps = [];
  afterEach(async () => {
    while (steps.length > 0) await steps.pop()();
  });
  return (step) => steps.push(step);
}

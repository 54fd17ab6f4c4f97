/** Runs tasks one at a time, in order. Tasks must heed their own abort signal. */
export class Lock {
  private last: Promise<unknown> = Promise.resolve();

  run<T>(task: () => Promise<T>): Promise<T> {
    const result = this.last.then(task);
    this.last = result.then(forget, forget);
    return result;
  }
}

function forget(): void {
  // The caller of run() gets the outcome; the next task needs only the moment.
}

import { asProblem, type Problem } from './api';
import type { Content } from './dom';
import { problemNotice } from './parts';

/** What a group of buttons sets off: one thing at a time, and its failure stays until the next. */
export class Action {
  isBusy = false;
  problem?: Problem;

  /** `settled` fetches what has changed, so that a button stays disabled until its effect shows. */
  constructor(
    private readonly settled: () => Promise<void>,
    private readonly changed: () => void,
  ) {}

  run(work: () => Promise<unknown>): void {
    if (this.isBusy) return;
    [this.isBusy, this.problem] = [true, undefined];
    this.changed();
    void work()
      .catch((error: unknown) => (this.problem = asProblem(error)))
      .then(this.settled)
      .then(() => {
        this.isBusy = false;
        this.changed();
      });
  }

  notice(...more: Content[]): Content {
    return this.problem && problemNotice(this.problem.code, this.problem.message, more);
  }
}

import { asProblem, type Problem } from './api';
import { type Content, h } from './dom';
import { button, buttons, problemNotice } from './parts';

/** What a group of buttons sets off: one thing at a time, and its failure stays until the next. */
export class Action {
  isBusy = false;
  problem?: Problem;

  /** `settled` fetches what has changed, so that a button stays disabled until its effect shows. */
  constructor(
    private readonly settled: () => Promise<unknown>,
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

  /** For a tall screen, where the button that failed may be anywhere: it stays in sight until it is closed. */
  banner(): Content {
    const close = button('Close', () => (this.problem = undefined));
    return this.problem && h('div.connection', {}, this.notice(buttons(close)));
  }

  notice(...more: Content[]): Content {
    return this.problem && problemNotice(this.problem.code, this.problem.message, more);
  }
}

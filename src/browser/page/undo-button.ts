import { labelOf } from '../../common/quantities';
import type { UndoableChange } from '../../probes/calibration/snapshot';
import type { Action } from './action';
import { type Content, h } from './dom';
import { formatDateTime } from './format';
import { commandTitle } from './messages';
import { button, buttons, notice } from './parts';
import type { ProbeClient } from './probe-client';

const UNDONE = ['The change was undone', 'The previous calibration is in use again.'] as const;

function describe({ command, quantity, time, operator }: UndoableChange): string {
  return `${commandTitle(command)} (${labelOf(quantity)}), ${formatDateTime(time)}${operator ? `, by ${operator}` : ''}.`;
}

/** Takes back the latest change of a probe's calibration, after naming it. */
export class UndoButton {
  /** The record that the question is about. If another change comes first, the question is dropped. */
  private askedAbout?: string;
  private isDone = false;

  constructor(
    private readonly client: ProbeClient,
    private readonly action: Action,
    private readonly undone: () => Promise<void>,
  ) {}

  view(change: UndoableChange | undefined): Content {
    const { action, client } = this;
    const disabled = action.isBusy;
    if (!change || !client.mayWrite) return undefined;
    const { record } = change;
    if (this.askedAbout !== record) return button('Undo…', () => (this.askedAbout = record), { disabled });
    const undo = async (): Promise<void> => {
      await client.command('undoCalibration', { record });
      this.isDone = true;
      await this.undone();
    };
    const answers = buttons(
      button('Keep it', () => this.reset(), { disabled }),
      button('Undo', () => action.run(undo), { disabled }),
    );
    return notice('warning', ['Undo this change?', describe(change)], answers);
  }

  /** Stays until `reset`, or until there is a newer change. */
  doneNotice(change: UndoableChange | undefined): Content {
    return this.isDone && (!change || change.followsUndo) && h('div', { role: 'status' }, notice('good', UNDONE));
  }

  reset(): void {
    [this.askedAbout, this.isDone] = [undefined, false];
  }
}

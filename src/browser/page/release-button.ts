import type { Warning } from '../../probes/calibration/snapshot';
import type { Action } from './action';
import { type Attributes, type Content, h } from './dom';
import { type Message, messageFor, WARNING_MESSAGES } from './messages';
import { button, buttons, notice } from './parts';
import type { ProbeClient } from './probe-client';

const UNCHECKED: Message = [
  'The probe gave no reading',
  'The page could not check where it is. Release it only if it is back in the water.',
];

/** Ends a hold, but asks first if the probe seems to be still in its standard. */
export class ReleaseButton {
  private warnings: Message[] = [];

  constructor(
    private readonly client: ProbeClient,
    private readonly action: Action,
  ) {}

  view(label: string, attributes: Attributes = {}): Content {
    const { action, client, warnings } = this;
    const disabled = action.isBusy;
    if (!client.mayWrite) return undefined;
    if (warnings.length === 0) {
      return buttons(button(label, () => action.run(() => this.releaseIfSafe()), { ...attributes, disabled }));
    }
    const answers = buttons(
      button('Keep it on hold', () => this.reset(), { class: 'primary', disabled }),
      button('Release anyway', () => action.run(() => this.release()), { disabled }),
    );
    const notices = warnings.map((warning) => notice('warning', warning));
    return h('div.stack', { role: 'alert' }, notices, answers);
  }

  /** An unanswered question must not come back at a later hold. */
  reset(): void {
    this.warnings = [];
  }

  private async releaseIfSafe(): Promise<void> {
    const review = await this.client.command<{ warnings: Warning[]; checked?: boolean }>('release', { review: true });
    this.warnings =
      review.checked === false ? [UNCHECKED] : review.warnings.map((each) => messageFor(WARNING_MESSAGES, each));
    if (this.warnings.length === 0) await this.release();
  }

  private async release(): Promise<void> {
    await this.client.command('release');
    this.reset();
  }
}

import type { ProbeDetail } from '../../../node-red/page-api/protocol';
import { labelOf } from '../../../common/quantities';
import type { Action } from '../action';
import { Problem, save } from '../api';
import { type Content, h } from '../dom';
import { icon } from '../icons';
import { button, buttons, card, detail, notice, selectField } from '../parts';
import type { ProbeClient } from '../probe-client';
import { downloadReport, fetchFile } from './downloads';

/** Twice what a command takes, for UTF-16. */
const LARGEST_BACKUP = 2 * 65_536;

const BUTTONS = { restore: 'Restore', reset: 'Reset' };

const NO_BACKUP = ['This file cannot be restored', 'Nothing has changed. Choose a backup file of this probe.'] as const;

const OTHER_PROBE = [
  'This backup may not belong to this probe',
  'Nothing has changed. Make sure that it is the right file.',
] as const;

/** Windows editors save as UTF-16. */
async function textOf(file: File): Promise<string> {
  if (file.size > LARGEST_BACKUP) throw new Problem('BAD_INPUT', 'This file is too large to be a backup.');
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding =
    bytes[0] === 0xfe || bytes[0] === 0 ? 'utf-16be' : bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

function mayBeForced(problem?: Problem): boolean {
  return problem?.reason === 'needs-force';
}

/** The report, the backup, and going back to a backup or to the factory's calibration. */
export class FilesCard {
  private readonly action: Action;
  /** A change that waits for a yes. */
  private asked?: { kind: 'restore' | 'reset'; question: string; done: string; send(force: boolean): Promise<unknown> };
  private done = '';
  private resetIndex = 0;

  constructor(
    private readonly client: ProbeClient,
    private readonly changed: () => Promise<void>,
  ) {
    this.action = client.action();
  }

  view({ displayName: name, calibrations }: ProbeDetail): Content {
    const { action, client } = this;
    const download = (label: string, work: () => Promise<void>): Content =>
      button([icon('download'), label], () => this.run(work), { disabled: action.isBusy });
    return card(
      'Files',
      buttons(
        download('Report', () => downloadReport(client, 'html')),
        download('CSV', () => downloadReport(client, 'csv')),
        download('Backup', () => this.downloadBackup(name)),
      ),
      client.mayWrite && !this.asked && this.changes(calibrations),
      this.confirmation(calibrations),
      this.done && h('div', { role: 'status' }, notice('good', [this.done, ''])),
    );
  }

  private confirmation(calibrations: ProbeDetail['calibrations']): Content {
    const {
      asked,
      action: { problem },
    } = this;
    if (asked?.kind !== 'restore' || (problem?.code !== 'BAD_INPUT' && problem?.code !== 'CALIBRATION_REJECTED'))
      return [this.action.notice(), this.question(calibrations)];
    if (mayBeForced(problem))
      return [
        h('div', { role: 'alert' }, notice('bad', OTHER_PROBE, detail(problem.message))),
        this.question(calibrations),
      ];
    // To ask again would only fail again.
    const close = buttons(button('Close', () => (this.asked = this.action.problem = undefined)));
    return h('div', { role: 'alert' }, notice('bad', NO_BACKUP, detail(problem.message), close));
  }

  private run(work: () => Promise<void>): void {
    [this.asked, this.done] = [undefined, ''];
    this.action.run(work);
  }

  private async downloadBackup(name: string): Promise<void> {
    const backup = await fetchFile<object>(this.client, 'backup');
    const filename = `${name.replace(/[^\p{L}\p{N}]+/gu, '-')}-backup-${new Date().toISOString().slice(0, 10)}.json`;
    save(filename, new Blob([`${JSON.stringify(backup, null, 2)}\n`], { type: 'application/json' }));
  }

  private changes(calibrations: ProbeDetail['calibrations']): Content {
    const { client, action } = this;
    const ask = (asked: FilesCard['asked']): void =>
      void ([this.asked, this.done, action.problem] = [asked, '', undefined]);
    const onchange = ({ target }: Event): void => {
      const input = target as HTMLInputElement;
      const file = input.files?.[0];
      if (!file) return;
      ask({
        question: `Replace this probe’s calibration with the one in ${file.name}?`,
        kind: 'restore',
        done: 'The backup is restored',
        send: async (force) => client.command('restore', { backup: await textOf(file), ...(force && { force }) }),
      });
    };
    const subject = calibrations.length === 1 ? labelOf(calibrations[0].quantity) : 'one quantity';
    const question = `Reset ${subject} to the factory calibration?`;
    const send = (): Promise<unknown> =>
      client.command('resetCalibration', { quantity: calibrations.at(this.resetIndex)?.quantity });
    const askToReset = (): void => ask({ question, kind: 'reset', done: 'The calibration is reset', send });
    const reset = calibrations.length > 0 && button('Reset…', askToReset, { disabled: action.isBusy });
    const picker = h('input.unseen', { type: 'file', onchange, disabled: action.isBusy });
    return buttons(h('label.button', {}, icon('upload'), 'Restore…', picker), reset);
  }

  private question(calibrations: ProbeDetail['calibrations']): Content {
    const { asked, action } = this;
    if (!asked) return undefined;
    const mayForce = mayBeForced(action.problem);
    const confirm = (): void =>
      action.run(async () => {
        await asked.send(mayForce);
        [this.asked, this.done] = [undefined, asked.done];
        await this.changed();
      });
    const leave = (): void => void (this.asked = action.problem = undefined);
    const answers = buttons(
      button('Cancel', leave, { disabled: action.isBusy }),
      button(`${BUTTONS[asked.kind]}${mayForce ? ' anyway' : ''}`, confirm, { disabled: action.isBusy }),
    );
    const names = calibrations.map(({ quantity }) => labelOf(quantity));
    const which =
      asked.kind === 'reset' &&
      names.length > 1 &&
      selectField('Quantity', names, this.resetIndex, (index) => (this.resetIndex = index));
    return notice('warning', [asked.question, 'The current calibration stays in the records.'], which, answers);
  }
}

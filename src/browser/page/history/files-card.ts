import type { ProbeDetail } from '../../../node-red/page-api/protocol';
import type { Action } from '../action';
import { Problem } from '../api';
import { type Content, h } from '../dom';
import { quantityName } from '../format';
import { icon } from '../icons';
import { button, buttons, card, detail, notice, selectField } from '../parts';
import type { ProbeLink } from '../probe-link';
import { downloadReport, fetchFile, save } from './downloads';

/** Twice what a command takes, for UTF-16. */
const LARGEST_BACKUP = 2 * 65_536;

const NO_BACKUP = [
  'This file cannot be restored',
  'Nothing has changed. Choose a file that Backup made for this probe.',
] as const;

const DOUBTFUL = [
  'This backup may not fit this probe',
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
  return problem?.code === 'CALIBRATION_REJECTED' && problem.message.includes('force: true');
}

/** The report, the backup, and going back to a backup or to the factory's calibration. */
export class FilesCard {
  private readonly action: Action;
  /** A change that waits for a yes. */
  private asked?: { question: string; yes: string; done: string; send(force: boolean): Promise<unknown> };
  private done = '';
  private resetIndex = 0;

  constructor(
    private readonly link: ProbeLink,
    private readonly changed: () => Promise<void>,
  ) {
    this.action = link.action();
  }

  view({ name, offers }: ProbeDetail): Content {
    const { action, link } = this;
    const download = (label: string, work: () => Promise<void>): Content =>
      button([icon('download'), label], () => this.run(work), { disabled: action.isBusy });
    return card(
      'Files',
      buttons(
        download('Report', () => downloadReport(link, 'html')),
        download('CSV', () => downloadReport(link, 'csv')),
        download('Backup', () => this.downloadBackup(name)),
      ),
      link.mayWrite && !this.asked && this.changes(offers),
      this.outcome(offers),
      this.done && h('div', { role: 'status' }, notice('good', [this.done, ''])),
    );
  }

  private outcome(offers: ProbeDetail['offers']): Content {
    const {
      asked,
      action: { problem },
    } = this;
    if (asked?.yes !== 'Restore' || (problem?.code !== 'BAD_INPUT' && problem?.code !== 'CALIBRATION_REJECTED'))
      return [this.action.notice(), this.question(offers)];
    if (mayBeForced(problem))
      return [h('div', { role: 'alert' }, notice('bad', DOUBTFUL, detail(problem.message))), this.question(offers)];
    // To ask again would only fail again.
    const close = buttons(button('Close', () => (this.asked = this.action.problem = undefined)));
    return h('div', { role: 'alert' }, notice('bad', NO_BACKUP, detail(problem.message), close));
  }

  private run(work: () => Promise<void>): void {
    [this.asked, this.done] = [undefined, ''];
    this.action.run(work);
  }

  private async downloadBackup(name: string): Promise<void> {
    const backup = await fetchFile<object>(this.link, 'backup');
    const filename = `${name.replace(/[^\p{L}\p{N}]+/gu, '-')}-backup-${new Date().toISOString().slice(0, 10)}.json`;
    save(filename, 'application/json', `${JSON.stringify(backup, null, 2)}\n`);
  }

  private changes(offers: ProbeDetail['offers']): Content {
    const { link, action } = this;
    const ask = (asked: FilesCard['asked']): void =>
      void ([this.asked, this.done, action.problem] = [asked, '', undefined]);
    const onchange = ({ target }: Event): void => {
      const input = target as HTMLInputElement;
      const file = input.files?.[0];
      if (!file) return;
      ask({
        question: `Replace this probe’s calibration with the one in ${file.name}?`,
        yes: 'Restore',
        done: 'The backup is restored',
        send: async (force) => link.command('restore', { backup: await textOf(file), ...(force && { force }) }),
      });
    };
    const subject = offers.length === 1 ? quantityName(offers[0].quantity) : 'one quantity';
    const question = `Drop the calibration of ${subject}, and go back to the factory’s?`;
    const send = (): Promise<unknown> =>
      link.command('resetCalibration', { quantity: offers.at(this.resetIndex)?.quantity });
    const askToReset = (): void => ask({ question, yes: 'Reset', done: 'The calibration is reset', send });
    const reset = offers.length > 0 && button('Reset…', askToReset, { disabled: action.isBusy });
    const picker = h('input.unseen', { type: 'file', onchange, disabled: action.isBusy });
    return buttons(h('label.button', {}, icon('upload'), 'Restore…', picker), reset);
  }

  private question(offers: ProbeDetail['offers']): Content {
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
      button('Keep it', leave, { disabled: action.isBusy }),
      button(mayForce ? `${asked.yes} anyway` : asked.yes, confirm, { disabled: action.isBusy }),
    );
    const names = offers.map(({ quantity }) => quantityName(quantity));
    const which =
      asked.yes === 'Reset' &&
      names.length > 1 &&
      selectField('Quantity', names, this.resetIndex, (index) => (this.resetIndex = index));
    return notice('warning', [asked.question, 'The present values stay in the history.'], which, answers);
  }
}

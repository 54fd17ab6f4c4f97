import type { ProbeDetail } from '../../node-red/page/protocol';
import type { Action } from '../action';
import { Problem } from '../api';
import { type Content, h } from '../dom';
import { quantityName } from '../format';
import { icon } from '../icons';
import { button, buttons, card, notice } from '../parts';
import type { ProbeLink } from '../probe-link';
import { downloadReport, fetchFile, save } from './downloads';

/** Twice what a command takes, for UTF-16. */
const LARGEST_BACKUP = 2 * 65_536;

/** Windows editors save as UTF-16. */
async function textOf(file: File): Promise<string> {
  if (file.size > LARGEST_BACKUP) throw new Problem('BAD_INPUT', 'This file is too large to be a backup.');
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding =
    bytes[0] === 0xfe || bytes[0] === 0 ? 'utf-16be' : bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

/** The report, the backup, and going back to a backup or to the factory's calibration. */
export class FilesCard {
  private readonly action: Action;
  /** A change that waits for a yes. */
  private asked?: { question: string; yes: string; done: string; send(force: boolean): Promise<unknown> };
  private done = '';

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
      action.notice(),
      this.question(),
      this.done && h('div', { role: 'status' }, notice('good', [this.done, ''])),
    );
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
    const resets = offers.map(({ quantity }) => {
      const question = `Drop the calibration of ${quantityName(quantity)}, and go back to the factory’s?`;
      const send = (): Promise<unknown> => link.command('resetCalibration', { quantity });
      const reset = (): void => ask({ question, yes: 'Reset', done: 'The calibration is reset', send });
      return button(offers.length > 1 ? `Reset ${quantityName(quantity)}…` : 'Reset…', reset, {
        disabled: action.isBusy,
      });
    });
    const picker = h('input.unseen', { type: 'file', onchange, disabled: action.isBusy });
    return buttons(h('label.button', {}, icon('upload'), 'Restore…', picker), resets);
  }

  private question(): Content {
    const { asked, action } = this;
    if (!asked) return undefined;
    const mayForce = /\bforce\b/.test(action.problem?.message ?? '');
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
    return notice('warning', [asked.question, 'The present values stay in the history.'], answers);
  }
}

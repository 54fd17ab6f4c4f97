import type { CalibrationRecord, ProbeDetail } from '../../../node-red/page-api/protocol';
import type { Action } from '../action';
import { probePath } from '../api';
import { type Content, h } from '../dom';
import { Poller } from '../poller';
import { button, card, problemNotice } from '../parts';
import type { ProbeClient, ProbeSnapshot, ProbeTab } from '../probe-client';
import { UndoButton } from '../undo-button';
import { DriftCard } from './drift-card';
import { FilesCard } from './files-card';
import { recordItem } from './record-item';

const MOST_RECORDS = 1000;
const AT_A_TIME = 20;

/** A probe's records, what they say about its ageing, and its files. */
export class HistoryTab implements ProbeTab {
  private readonly history: Poller<{ records: CalibrationRecord[] }>;
  private readonly files: FilesCard;
  private readonly action: Action;
  private readonly undo: UndoButton;
  private readonly drifts = new Map<string, DriftCard>();
  private wasCalibrating = false;
  private listed = AT_A_TIME;

  constructor(private readonly client: ProbeClient) {
    // Asking for the records asks the probe who it is, so that is not done again and again.
    this.history = new Poller(client.page.api, probePath(client.id, `/history?limit=${MOST_RECORDS}`), Infinity);
    this.files = new FilesCard(client, () => this.history.refresh());
    this.action = client.action();
    this.undo = new UndoButton(client, this.action, () => this.history.refresh());
  }

  enter(): void {
    this.undo.reset();
    this.history.interrupt();
  }

  pollers({ progress }: ProbeDetail): Poller<unknown>[] {
    if (this.wasCalibrating && !progress) this.history.interrupt();
    this.wasCalibrating = progress !== undefined;
    return [this.history];
  }

  view({ probe }: ProbeSnapshot): Content {
    const records = this.history.data?.records;
    const drifts = probe.calibrations.map(({ quantity, ownUnit }) => {
      const drift = this.drifts.get(quantity) ?? new DriftCard(quantity);
      this.drifts.set(quantity, drift);
      return records && drift.view(records, ownUnit, probe.time);
    });
    const undo = [this.action.notice(), this.undo.doneNotice(probe.undoable), this.undo.view(probe.undoable)];
    return [this.files.view(probe), drifts, card('Records', undo, this.records(probe.calibrations.length > 1))];
  }

  close(): void {
    for (const drift of this.drifts.values()) drift.close();
  }

  private records(namesQuantity: boolean): Content {
    const { data, problem } = this.history;
    if (problem) return [problemNotice(problem.code, problem.message), button('Try again', () => this.enter())];
    if (!data) return h('p.faint', {}, 'Loading…');
    if (data.records.length === 0) {
      const begin = this.client.mayWrite && button('Calibrate or check', () => this.client.go('calibrate'));
      return [h('p', {}, 'This probe has not been calibrated or checked yet.'), begin];
    }
    return [
      h(
        'ul.records',
        {},
        data.records.slice(0, this.listed).map((record) => recordItem(record, namesQuantity)),
      ),
      data.records.length > this.listed && button('Show older records', () => (this.listed += AT_A_TIME)),
    ];
  }
}

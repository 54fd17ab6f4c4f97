import type { Failure, GuidedArguments, ProbeDetail } from '../../../node-red/page-api/protocol';
import type { Action } from '../action';
import { type Content, h } from '../dom';
import { formatAmount, formatExact, withUnit } from '../format';
import { downloadReport } from '../history/downloads';
import { icon } from '../icons';
import { button, buttons, nameField, notice, problemNotice } from '../parts';
import type { ProbeClient, ProbeSnapshot, ProbeTab } from '../probe-client';
import { ERROR_MESSAGES } from '../messages';
import { ReleaseButton } from '../release-button';
import { UndoButton } from '../undo-button';
import { failureNotice } from './failure-notice';
import { type Move, simulatorBox, simulatedQuantityOf } from './simulator-box';
import { calibrationView, checkView, pointsTable } from './result-view';
import { reviewView } from './review-view';
import { SettlingView } from './settling-view';
import { type Plan, StandardForm } from './standard-form';
import { heading, instructions, preparationFor, type Step, stepList, stepOf } from './steps';

const NOT_STORED = ['The hold is not stored yet', 'A restart of Node-RED could lose it. You can continue.'] as const;

/** Two codes may be told in the same words. */
function isSame(code: Failure['code'], other?: Failure['code']): boolean {
  return other !== undefined && ERROR_MESSAGES[code] === ERROR_MESSAGES[other];
}

/** Leads through a calibration or a check, one step at a time. */
export class CalibrationTab implements ProbeTab {
  private readonly form = new StandardForm();
  private readonly settling = new SettlingView();
  private readonly action: Action;
  private readonly releaseButton: ReleaseButton;
  private readonly undo: UndoButton;
  /** The attempt whose result has been left behind. */
  private seen?: string;
  private ending?: 'release' | 'released';
  private isAskingToCancel = false;
  /** The technician has gone back from a review, to measure that point again. */
  private isRepeating = false;
  private isHoldStored = true;
  private shown?: string;

  constructor(private readonly client: ProbeClient) {
    this.action = client.action();
    this.releaseButton = new ReleaseButton(client, this.action);
    this.undo = new UndoButton(client, this.action, () => client.readAgain());
  }

  enter(): void {
    this.undo.reset();
    this.releaseButton.reset();
    if (this.ending === 'released') this.ending = undefined;
  }

  view(state: ProbeSnapshot): Content {
    const { probe } = state;
    if (probe.calibrations.length === 0) return notice('plain', ['This probe has nothing to calibrate', '']);
    this.form.follow(probe);
    const step = this.step(probe);
    const plan = this.form.plan(probe);
    const key = `${step} ${plan.taken}`;
    // A refusal stands at the top, and the button that led to it at the bottom.
    const shown = `${key} ${probe.attempt?.failure ? probe.attempt.id : ''}`;
    if (this.shown !== undefined && shown !== this.shown) this.turn();
    this.shown = shown;
    const content = step ? this[step](state, plan) : this.released();
    return [
      this.action.banner(),
      stepList(step),
      this.undo.doneNotice(probe.undoable),
      h('section.card.step', { key }, content),
      this.client.readerNotice('calibrate'),
    ];
  }

  close(): void {
    this.settling.close();
  }

  private step(probe: ProbeDetail): Step | undefined {
    const step = stepOf(probe, this.seen);
    if (step !== 'review') this.isRepeating = false;
    if (step === 'measure') this.undo.reset();
    if (this.isRepeating) return 'standard';
    if (probe.progress || step === 'measure') this.ending = undefined;
    if (this.ending === 'release' && !probe.running?.isHeld && !this.action.isBusy) this.ending = 'released';
    if (this.ending === 'released' && probe.running?.isHeld) this.ending = undefined;
    return this.ending === 'released' ? undefined : (this.ending ?? step);
  }

  private turn(): void {
    this.isAskingToCancel = false;
    this.releaseButton.reset();
    this.client.page.scrollToTop();
  }

  private hold({ probe }: ProbeSnapshot, plan: Plan): Content {
    const hold = async (): Promise<void> => {
      this.isHoldStored =
        (await this.client.command<{ stored?: boolean }>('hold')).stored !== false || !!probe.simulation;
    };
    return [
      heading('Hold the probe first'),
      failureNotice(probe.attempt, undefined),
      h(
        'p',
        {},
        'While the probe is on hold, its readings are marked as uncertain. Alarms then ignore what it reads in air or in a standard.',
      ),
      this.simulatorBox(
        probe,
        plan,
        simulatedQuantityOf(probe, plan.calibration.quantity)?.hasError
          ? { label: 'It has an error to correct' }
          : { label: 'Give it an error to correct', body: { error: true } },
      ),
      this.client.mayWrite && nameField(this.client.page.api),
      this.primary('Hold the probe', hold),
    ];
  }

  private standard({ probe }: ProbeSnapshot, plan: Plan): Content {
    const { client, form } = this;
    const { progress, attempt } = probe;
    const { method, taken, standard } = plan;
    const begin = (command: GuidedArguments): Promise<unknown> =>
      client.post('/attempt', { ...command, planned: method.standards });
    const retry = (command: GuidedArguments): void => this.action.run(() => begin(command));
    const unseen = attempt?.id === this.seen ? undefined : attempt;
    const nth = method.standards > 1 ? `Standard ${taken + 1} of ${method.standards}` : '';
    const dip = standard && { label: `Move it into ${standard.label}`, body: { standard: standard.args } };
    return [
      heading(progress ? nth || 'Choose the standard' : 'Choose a method'),
      this.operator(probe),
      !this.isHoldStored && notice('warning', NOT_STORED),
      failureNotice(unseen, progress, client.mayWrite ? retry : undefined),
      probe.code && !isSame(probe.code, unseen?.failure?.code) && problemNotice(probe.code, ''),
      progress && pointsTable(progress.points, progress.unit),
      client.mayWrite && [
        form.view(probe, plan),
        standard && preparationFor(standard),
        form.optionsView(plan, nameField(client.page.api)),
        h(
          'div.stack.next',
          { class: standard && 'ready' },
          this.simulatorBox(probe, plan, dip),
          this.primary(
            standard ? `Measure in ${standard.label}` : 'Choose a standard',
            () => begin(form.command(plan)),
            !standard,
          ),
        ),
        progress
          ? this.cancelButton(probe)
          : button('Release without calibrating', () => this.leave(probe), { class: 'quiet' }),
      ],
    ];
  }

  private measure({ probe, isLive, elapsed }: ProbeSnapshot, plan: Plan): Content {
    const { progress, simulation, attempt } = probe;
    if (attempt?.isApplying && attempt.age === undefined) {
      return [heading('Saving the calibration'), h('p.empty', {}, 'This can take a few seconds.')];
    }
    const { reference, unit } = progress?.settling ?? {};
    const label = reference === undefined ? 'the standard' : withUnit(formatExact(reference, 4), unit);
    const { method, taken } = plan;
    const nth = method.standards > 1 ? ` (${taken + 1} of ${method.standards})` : '';
    const dip = reference !== undefined && { label: `Move it into ${label}`, body: { standard: { reference, unit } } };
    return [
      heading(`${method.name ? 'Measuring' : 'Checking'} in ${label}${nth}`),
      this.operator(probe),
      probe.code && problemNotice(probe.code, ''),
      isLive
        ? this.settling.view(progress?.settling, elapsed)
        : h('p', {}, 'The measurement continues in Node-RED. You will see it again when the connection is back.'),
      simulation?.isInTank && this.simulatorBox(probe, plan, dip),
      this.cancelButton(probe),
    ];
  }

  /** With a warning, the button that changes nothing comes first and stands out. */
  private review({ probe }: ProbeSnapshot, { calibration, method }: Plan): Content {
    const { action, client } = this;
    const review = probe.progress?.review;
    if (!review) return undefined;
    const apply = (): Promise<unknown> =>
      client.post('/attempt', { command: 'applyCalibration', planned: method.standards });
    const repeat = button('Measure again', () => (this.isRepeating = true), { disabled: action.isBusy });
    const choices =
      review.warnings.length === 0
        ? [this.primary('Apply the calibration', apply), repeat, this.cancelButton(probe)]
        : [
            this.primary('Discard the calibration', () => client.command('cancelCalibration')),
            repeat,
            button('Apply anyway', () => action.run(apply), { class: 'quiet', disabled: action.isBusy }),
          ];
    return [
      probe.attempt?.failure && failureNotice(probe.attempt, probe.progress),
      reviewView(review, calibration),
      client.mayWrite && choices,
    ];
  }

  private result({ probe, condition }: ProbeSnapshot, plan: Plan): Content {
    const { attempt, calibrations, age = Infinity } = probe;
    const result = attempt?.result;
    if (!attempt || !result) return undefined;
    const calibration = calibrations.find(({ quantity }) => quantity === attempt.command.quantity) ?? plan.calibration;
    const isCheck = 'passed' in result;
    const hasFailed = isCheck && !result.passed;
    const value = age < (attempt.age ?? 0) ? condition.reading?.payload[calibration.quantity] : undefined;
    const again = (): void => {
      this.seen = attempt.id;
      this.form.restart(probe, !isCheck);
    };
    return [
      isCheck ? checkView(result) : calibrationView(result, calibration),
      !isCheck &&
        value !== undefined &&
        h('p', {}, 'It reads ', h('strong', {}, formatAmount(value, calibration.unit)), ' now.'),
      this.client.mayWrite && [
        hasFailed && button('Calibrate it', again, { class: 'primary' }),
        button('Next: put it back', () => this.leave(probe), { class: !hasFailed && 'primary' }),
        !hasFailed && button(isCheck ? 'Calibrate it anyway' : 'Check it in a standard', again, { class: 'quiet' }),
        !isCheck && this.undo.view(probe.undoable),
      ],
    ];
  }

  private release({ probe, condition: { reading, ageText } }: ProbeSnapshot, plan: Plan): Content {
    const value = reading?.payload[plan.calibration.quantity];
    const amount = value === undefined ? '–' : formatAmount(value, plan.calibration.unit);
    return [
      heading('Put the probe back'),
      instructions('Rinse the probe.', 'Put it back where it measures.', 'Wait until its reading has settled.'),
      h('p.row', {}, h('span', {}, 'Reading: ', h('strong', {}, amount)), h('span.faint', {}, ageText)),
      this.simulatorBox(
        probe,
        plan,
        !probe.simulation?.isInTank && { label: 'Move it into the tank', body: { tank: true } },
      ),
      button('Read now', () => this.action.run(() => this.client.command('read')), { disabled: this.action.isBusy }),
      this.releaseButton.view('It is back: release it', { class: 'primary' }),
      button('Back', () => (this.seen = this.ending = undefined), { class: 'quiet' }),
    ];
  }

  private released(): Content {
    const { action, client } = this;
    const report = (): void => action.run(() => downloadReport(client, 'html'));
    return [
      h('h3.verdict.good', { tabindex: -1 }, icon('good'), 'Released'),
      h(
        'p',
        {},
        'After a calibration or a check, its readings are trusted again after a short wait, usually a minute.',
      ),
      button('See its readings', () => client.go('now'), { class: 'primary' }),
      button([icon('download'), 'Download the report'], report, { disabled: action.isBusy }),
    ];
  }

  private leave({ attempt }: ProbeDetail): void {
    [this.seen, this.ending] = [attempt?.id, 'release'];
  }

  private operator({ progress }: ProbeDetail): Content {
    return progress?.operator && h('p.faint', {}, `Started by ${progress.operator}`);
  }

  private simulatorBox(probe: ProbeDetail, { calibration }: Plan, move?: Move | false): Content {
    return simulatorBox(this.client, this.action, probe, calibration.quantity, move);
  }

  private primary(label: string, work: () => Promise<unknown>, isUnready = false): Content {
    const { action, client } = this;
    return (
      client.mayWrite &&
      button(label, () => action.run(work), { class: 'primary', disabled: isUnready || action.isBusy })
    );
  }

  /** It asks first, because a wet screen presses buttons by itself. */
  private cancelButton({ progress }: ProbeDetail): Content {
    const { action, client } = this;
    if (!client.mayWrite) return undefined;
    if (!this.isAskingToCancel) return button('Cancel', () => (this.isAskingToCancel = true), { class: 'quiet' });
    const cancel = (): void => action.run(() => client.command('cancelCalibration'));
    const answers = buttons(
      button('Yes, cancel it', cancel, { disabled: action.isBusy }),
      button('No, continue', () => (this.isAskingToCancel = false)),
    );
    const question = `Cancel the ${progress && !progress.method ? 'check' : 'calibration'}?`;
    return notice(
      'warning',
      [question, 'The measurements are discarded, and the previous calibration stays in use.'],
      answers,
    );
  }
}

import type { Failure, GuidedArguments, ProbeDetail } from '../../../node-red/page-api/protocol';
import type { Action } from '../action';
import { type Content, h } from '../dom';
import { formatAmount, formatExact, withUnit } from '../format';
import { downloadReport } from '../history/downloads';
import { icon } from '../icons';
import { button, buttons, notice, problemNotice } from '../parts';
import type { ProbeLink, ProbeState, ProbeTab } from '../probe-link';
import { PROBLEM_WORDS } from '../words';
import { failureNotice } from './failure-notice';
import { type Move, rehearsalBox, truthOf } from './rehearsal';
import { calibrationView, checkView, pointsTable } from './result-view';
import { SettlingView } from './settling-view';
import { type Plan, StandardForm } from './standard-form';
import { heading, instructions, preparationFor, type Step, stepList, stepOf } from './steps';

const NOT_STORED = ['The hold will not outlast a restart', 'Node-RED could not store it. You can go on.'] as const;

/** Two codes may be told in the same words. */
function isSame(code: Failure['code'], other?: Failure['code']): boolean {
  return other !== undefined && PROBLEM_WORDS[code] === PROBLEM_WORDS[other];
}

/** Leads through a calibration or a check, one step at a time. */
export class CalibrationTab implements ProbeTab {
  private readonly form = new StandardForm();
  private readonly settling = new SettlingView();
  private readonly action: Action;
  /** The attempt whose result has been left behind. */
  private seen?: string;
  private ending?: 'release' | 'released';
  private isAskingToCancel = false;
  private isHoldStored = true;
  private shown?: string;

  constructor(private readonly link: ProbeLink) {
    this.action = link.action();
  }

  enter(): void {
    if (this.ending === 'released') this.ending = undefined;
  }

  view(state: ProbeState): Content {
    const { probe } = state;
    if (probe.offers.length === 0) return notice('plain', ['This probe has nothing to calibrate', '']);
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
      h('section.card.step', { key }, content),
      this.link.readerNotice('calibrate'),
    ];
  }

  close(): void {
    this.settling.close();
  }

  private step(probe: ProbeDetail): Step | undefined {
    const step = stepOf(probe, this.seen);
    if (probe.progress || step === 'measure') this.ending = undefined;
    if (this.ending === 'release' && !probe.running?.isHeld && !this.action.isBusy) this.ending = 'released';
    if (this.ending === 'released' && probe.running?.isHeld) this.ending = undefined;
    return this.ending === 'released' ? undefined : (this.ending ?? step);
  }

  private turn(): void {
    this.isAskingToCancel = false;
    this.link.page.scrollToTop();
  }

  private hold({ probe }: ProbeState, plan: Plan): Content {
    const hold = async (): Promise<void> => {
      this.isHoldStored = (await this.link.command<{ stored?: boolean }>('hold')).stored !== false || !!probe.rehearsal;
    };
    return [
      heading('Hold the probe first'),
      failureNotice(probe.attempt, undefined),
      h(
        'p',
        {},
        'While it is held, flows do not trust its readings. So no pump or aerator acts on air or on a standard.',
      ),
      this.rehearsal(
        probe,
        plan,
        truthOf(probe, plan.offer.quantity)?.hasError
          ? { label: 'It has an error to correct' }
          : { label: 'Give it an error to correct', body: { error: true } },
      ),
      this.primary('Hold the probe', hold),
    ];
  }

  private standard({ probe }: ProbeState, plan: Plan): Content {
    const { link, form } = this;
    const { progress, attempt, access } = probe;
    const { method, taken, standard } = plan;
    const begin = (command: GuidedArguments): Promise<unknown> =>
      link.post('/attempt', { ...command, planned: method.standards });
    const retry = (command: GuidedArguments): void => this.action.run(() => begin(command));
    const unseen = attempt?.id === this.seen ? undefined : attempt;
    const nth = method.standards > 1 ? `Standard ${taken + 1} of ${method.standards}` : '';
    const dip = standard && { label: `Move it into ${standard.label}`, body: { standard: standard.args } };
    return [
      heading(progress ? nth : 'Choose how'),
      this.operator(probe),
      !this.isHoldStored && notice('warning', NOT_STORED),
      failureNotice(unseen, progress, link.mayWrite ? retry : undefined),
      probe.code && !isSame(probe.code, unseen?.failure?.code) && problemNotice(probe.code, ''),
      progress && pointsTable(progress.points, progress.unit),
      link.mayWrite && [
        form.view(probe, plan),
        standard && preparationFor(standard),
        this.rehearsal(probe, plan, dip),
        form.optionsView(plan, !access.hasLogin),
        this.primary(
          standard ? `Measure in ${standard.label}` : 'Choose a standard',
          () => begin(form.command(plan)),
          !standard,
        ),
        progress
          ? this.cancelButton(probe)
          : button('Stop, and release it', () => this.leave(probe), { class: 'quiet' }),
      ],
    ];
  }

  private measure({ probe, isLive, elapsed }: ProbeState, plan: Plan): Content {
    const { progress, rehearsal } = probe;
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
        : h('p', {}, 'It goes on without this page, which will catch up.'),
      rehearsal?.isInTank && this.rehearsal(probe, plan, dip),
      this.cancelButton(probe),
    ];
  }

  private result({ probe, condition }: ProbeState, plan: Plan): Content {
    const { attempt, offers, age = Infinity } = probe;
    const result = attempt?.result;
    if (!attempt || !result) return undefined;
    const offer = offers.find(({ quantity }) => quantity === attempt.command.quantity) ?? plan.offer;
    const isCheck = 'passed' in result;
    const hasFailed = isCheck && !result.passed;
    const value = age < (attempt.age ?? 0) ? condition.reading?.payload[offer.quantity] : undefined;
    const again = (): void => {
      this.seen = attempt.id;
      this.form.restart(probe, !isCheck);
    };
    return [
      isCheck ? checkView(result) : calibrationView(result, offer),
      !isCheck &&
        value !== undefined &&
        h('p', {}, 'It reads ', h('strong', {}, formatAmount(value, offer.unit)), ' now.'),
      this.link.mayWrite && [
        hasFailed && button('Calibrate it', again, { class: 'primary' }),
        button('Next: put it back', () => this.leave(probe), { class: !hasFailed && 'primary' }),
        !hasFailed && button(isCheck ? 'Calibrate it anyway' : 'Check it in a standard', again, { class: 'quiet' }),
      ],
    ];
  }

  private release({ probe, condition: { reading, ageText } }: ProbeState, plan: Plan): Content {
    const value = reading?.payload[plan.offer.quantity];
    const amount = value === undefined ? '–' : formatAmount(value, plan.offer.unit);
    return [
      heading('Put the probe back'),
      instructions(
        'Rinse the probe.',
        'Put it back where it measures.',
        'Let its reading settle before flows trust it again.',
      ),
      h('p.row', {}, h('span', {}, 'Reading: ', h('strong', {}, amount)), h('span.faint', {}, ageText)),
      this.rehearsal(
        probe,
        plan,
        !probe.rehearsal?.isInTank && { label: 'Move it into the tank', body: { tank: true } },
      ),
      button('Read now', () => this.action.run(() => this.link.command('read')), { disabled: this.action.isBusy }),
      this.primary('It is back: release it', () => this.link.command('release')),
      button('Back', () => (this.seen = this.ending = undefined), { class: 'quiet' }),
    ];
  }

  private released(): Content {
    const { action, link } = this;
    const report = (): void => action.run(() => downloadReport(link, 'html'));
    return [
      h('h3.verdict.good', { tabindex: -1 }, icon('good'), 'Released'),
      h(
        'p',
        {},
        'After a calibration or a check, its readings are trusted again after a short wait, usually a minute.',
      ),
      button('See its readings', () => link.go('now'), { class: 'primary' }),
      button([icon('download'), 'Download the report'], report, { disabled: action.isBusy }),
    ];
  }

  private leave({ attempt }: ProbeDetail): void {
    [this.seen, this.ending] = [attempt?.id, 'release'];
  }

  private operator({ progress }: ProbeDetail): Content {
    return progress?.operator && h('p.faint', {}, `Under way, by ${progress.operator}`);
  }

  private rehearsal(probe: ProbeDetail, { offer }: Plan, move?: Move | false): Content {
    return rehearsalBox(this.link, this.action, probe, offer.quantity, move);
  }

  private primary(label: string, work: () => Promise<unknown>, isUnready = false): Content {
    const { action, link } = this;
    return (
      link.mayWrite && button(label, () => action.run(work), { class: 'primary', disabled: isUnready || action.isBusy })
    );
  }

  /** It asks first, because a wet screen presses buttons by itself. */
  private cancelButton({ progress }: ProbeDetail): Content {
    const { action, link } = this;
    if (!link.mayWrite) return undefined;
    if (!this.isAskingToCancel) return button('Cancel', () => (this.isAskingToCancel = true), { class: 'quiet' });
    const cancel = (): void => action.run(() => link.command('cancelCalibration'));
    const answers = buttons(
      button('Yes, cancel it', cancel, { disabled: action.isBusy }),
      button('Go on', () => (this.isAskingToCancel = false)),
    );
    const question = `Cancel the ${progress && !progress.method ? 'check' : 'calibration'}?`;
    return notice('warning', [question, 'What was measured is dropped, and the earlier calibration stays.'], answers);
  }
}

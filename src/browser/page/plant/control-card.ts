import { labelOf } from '../../../common/quantities';
import type { ListedControl } from '../../../node-red/page-api/plant-protocol';
import { Action } from '../action';
import { type Content, h } from '../dom';
import { formatDateTime, formatExact, formatRunTime, localReason, withUnit } from '../format';
import type { Message } from '../messages';
import { badge, button, buttons, facts, nameField, notice, selectField, switcher, type Tone } from '../parts';
import type { PageContext } from '../screen';

type Request = ListedControl['mode'] | 'reset';

/** What the operator is being asked to confirm. `at` is on the browser's monotonic clock. */
interface Question {
  id: string;
  request: Request;
  duration: number;
  at: number;
}

/** Milliseconds. A question that was left open must not wait for the next finger. */
const ASKED_FOR = 120_000;

const MODES: Record<ListedControl['mode'], string> = { on: 'Hand', off: 'Off', auto: 'Auto' };

const STATES: Record<ListedControl['state'], { word: string; tone: Tone }> = {
  idle: { word: 'Auto', tone: 'plain' },
  running: { word: 'Auto', tone: 'info' },
  waiting: { word: 'Waiting', tone: 'plain' },
  paused: { word: 'Paused', tone: 'warning' },
  fault: { word: 'Fault', tone: 'bad' },
  blocked: { word: 'Blocked', tone: 'warning' },
  locked: { word: 'Locked', tone: 'bad' },
  manual: { word: 'By hand', tone: 'warning' },
};

/** `durations` are in seconds, with the default first. 0 is no end. */
const REQUESTS: Record<Request, { question: Message; yes: string; durations?: number[] }> = {
  on: {
    question: ['Switch it on by hand?', 'It runs whatever the probe reads, and then returns to Auto.'],
    yes: 'Switch on',
    durations: [600, 10, 60, 3600, 28_800],
  },
  off: {
    question: ['Switch it off by hand?', 'It stays off whatever the probe reads, also if the probe fails.'],
    yes: 'Switch off',
    durations: [3600, 600, 28_800, 0],
  },
  auto: { question: ['Return to Auto?', 'It follows the probe again, and may start at once.'], yes: 'Return to Auto' },
  reset: {
    question: ['Reset the lock?', 'First find out why it ran for so long. It may start again at once.'],
    yes: 'Reset',
  },
};

export function toneOf({ state }: ListedControl): Tone {
  return STATES[state].tone;
}

export function controlBadge(control: ListedControl): Content {
  return badge(toneOf(control), STATES[control.state].word, control.state === 'locked' ? 'bell' : 'power');
}

export function outputWord({ on }: ListedControl): string {
  return on ? 'Running' : 'Stopped';
}

/** The cards of the controls. Each change asks first, because a wet screen presses buttons by itself. */
export class ControlCards {
  private readonly action: Action;
  private open?: Question;

  constructor(private readonly page: PageContext) {
    this.action = new Action(
      () => page.status.refresh(),
      () => page.update(),
    );
  }

  /** Without a connection there are none, because their state is unknown. */
  get all(): ListedControl[] {
    const { data, isLive } = this.page.status;
    return isLive && data ? data.controls : [];
  }

  /** While a question is open, the cards must stay where they are. */
  get isAsking(): boolean {
    return this.asked !== undefined;
  }

  view(control: ListedControl, tag = 'section', place?: string): Content {
    const { id, name, reason, runningTime, maxPerDay, modeUntil, quantity, setpoint, unit } = control;
    const [tone, { asked }] = [toneOf(control), this];
    const limit = maxPerDay === undefined ? '' : ` of ${formatRunTime(maxPerDay)}`;
    return h(
      `${tag}.card.control.${tone}`,
      { key: id, class: (tone === 'bad' || tone === 'warning') && 'attention' },
      h('div.row', {}, h('h3', {}, name), controlBadge(control)),
      place && h('p.faint', {}, place),
      h(
        'div',
        {},
        h('p.output', { class: control.on && 'on' }, outputWord(control)),
        h('p.faint', {}, localReason(reason)),
      ),
      facts([
        ['Ran in the last 24 h', formatRunTime(runningTime) + limit],
        [`${labelOf(quantity ?? '')} setpoint`, setpoint !== undefined && withUnit(formatExact(setpoint), unit)],
        ['Returns to Auto', modeUntil !== undefined && formatDateTime(modeUntil)],
      ]),
      this.page.api.access?.mayWrite && (asked?.id === id ? this.question(asked) : this.switches(control)),
    );
  }

  private get asked(): Question | undefined {
    return this.open && performance.now() - this.open.at < ASKED_FOR ? this.open : undefined;
  }

  private switches({ id, name, mode, state }: ListedControl): Content {
    const ask = (request: Request): void => {
      this.open = { id, request, duration: REQUESTS[request].durations?.[0] ?? 0, at: performance.now() };
      this.action.problem = undefined;
    };
    return [switcher(`Mode of ${name}`, MODES, mode, ask), state === 'locked' && button('Reset…', () => ask('reset'))];
  }

  private question(asked: Question): Content {
    const { action, page } = this;
    const { id, request, duration } = asked;
    const { question, yes, durations } = REQUESTS[request];
    const send = async (): Promise<void> => {
      const body =
        request === 'reset' ? { command: 'reset' } : { command: 'mode', mode: request, for: duration || undefined };
      await page.api.post(`controls/${encodeURIComponent(id)}/command`, body);
      this.open = undefined;
    };
    const names = durations?.map((seconds) => (seconds ? formatRunTime(seconds) : 'Until I change it')) ?? [];
    return h(
      'div.stack',
      {},
      notice('warning', question),
      durations &&
        selectField('For how long', names, durations.indexOf(duration), (at) => (asked.duration = durations[at])),
      nameField(page.api),
      action.notice(),
      buttons(
        button('Cancel', () => (this.open = undefined), { disabled: action.isBusy }),
        button(yes, () => action.run(send), { disabled: action.isBusy }),
      ),
    );
  }
}

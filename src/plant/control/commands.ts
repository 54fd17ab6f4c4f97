import { readRemarks, REMARKS } from '../../probes/commands/calibration-request';
import type { Commands } from '../../probes/commands/command';
import { SECONDS } from '../../common/settings/setting';
import type { Control } from './control';
import { MODES } from './types';

/** Seconds. */
const HAND_LASTS = 3600;
/** Ignoring one of these would run a pump for an hour instead of a moment. */
const OTHER_WORDS_FOR_TIME = ['duration', 'time', 'timeout', 'seconds', 'secs', 'minutes', 'until'];

/** A change by hand, for the event log. */
export interface ManualChange {
  text?: string;
  state?: string;
  operator?: string;
  note?: string;
}

/** Each result is a `ManualChange`. */
export const CONTROL_COMMANDS: Commands<Control> = {
  mode: {
    takes: ['mode', 'for', ...REMARKS],
    changes: true,
    run(control, args): ManualChange {
      const mode = args.choice('mode', MODES) ?? args.missing('mode', 'Give auto, on or off.');
      const given = args.number('for', { ...SECONDS, min: 0.1 });
      const remarks = readRemarks(args);
      const misnamed = OTHER_WORDS_FOR_TIME.find((word) => args.raw(word) !== undefined);
      if (misnamed && given === undefined) args.refuse(`there is no argument ${misnamed}. Give the seconds in for.`);
      if (mode === 'auto' && given !== undefined) args.refuse('for goes only with the modes on and off.');
      if (mode === 'on' && control.badSetting) args.refuse('it cannot run by hand until its settings are corrected.');
      if (mode === 'on' && control.limits.lock) args.refuse('it is locked. Reset it before you run it by hand.');
      const seconds = mode === 'on' ? (given ?? HAND_LASTS) : given;
      control.setMode(mode, seconds);
      const change = mode === 'auto' ? 'Set to Auto' : `Switched ${mode} by hand`;
      return { text: `${change}${seconds ? ` for ${seconds} s` : ''}.`, state: mode, ...remarks };
    },
  },
  reset: {
    takes: REMARKS,
    changes: true,
    run({ limits }, args): ManualChange {
      const remarks = readRemarks(args);
      if (!limits.lock) return {};
      limits.reset();
      return { text: 'The lock was reset.', state: 'reset', ...remarks };
    },
  },
  permit: {
    takes: ['allowed'],
    changes: true,
    run(control, args): ManualChange {
      if (!control.settings.interlock && !control.badSetting) {
        args.refuse('a permit has no effect, because the setting interlock is off.');
      }
      control.rules.setPermit(args.boolean('allowed') ?? args.missing('allowed', 'Give true or false.'));
      return {};
    },
  },
};

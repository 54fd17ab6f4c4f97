import { readRemarks, REMARKS } from '../../probes/commands/calibration-request';
import type { Commands } from '../../probes/commands/command';
import type { Alarm } from './alarm';

export const ALARM_COMMANDS: Commands<Pick<Alarm, 'acknowledge'>> = {
  acknowledge: {
    takes: REMARKS,
    changes: true,
    run(alarm, args) {
      alarm.acknowledge(readRemarks(args));
      return { acknowledged: true };
    },
  },
};

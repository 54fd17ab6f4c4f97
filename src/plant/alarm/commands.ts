import type { Fields } from '../../common/fields';
import type { Commands } from '../../probes/commands/command';
import { requireKnownKeys } from '../../probes/commands/near-misses';
import type { Alarm } from './alarm';

const LONGEST_REMARK = 2000;
const REMARKS = ['operator', 'note'];

export type Acknowledgeable = Pick<Alarm, 'acknowledge' | 'report'>;

export const ALARM_COMMANDS: Commands<Acknowledgeable> = {
  acknowledge: {
    takes: REMARKS,
    changes: true,
    run(alarm, args) {
      requireKnownKeys(args, REMARKS);
      alarm.acknowledge({ operator: readRemark(args, 'operator'), note: readRemark(args, 'note') });
      return { acknowledged: true };
    },
  },
};

function readRemark(args: Fields, name: string): string | undefined {
  const text = args.text(name);
  if (text && text.length > LONGEST_REMARK) args.refuse(`${name} is longer than ${LONGEST_REMARK} characters.`);
  return text;
}

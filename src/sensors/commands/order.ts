import type { Order } from '../../calibration/subject';
import type { Profile } from '../../devices/device';
import { quote, WqError } from '../../support/errors';
import { canonical, type Fields } from '../../support/fields';
import type { Sensor } from '../sensor';

const LONGEST_REMARK = 2000;

export function readOrder({ settings, signal }: Sensor, args: Fields, command: string): Order {
  return {
    command,
    profile: profileFor(settings.profile, args.text('quantity')),
    probeId: settings.probeId,
    nodeName: settings.name,
    signal,
    operator: readRemark(args, 'operator'),
    note: readRemark(args, 'note'),
    force: args.boolean('force') ?? false,
  };
}

function readRemark(args: Fields, name: string): string | undefined {
  const text = args.text(name);
  return text && text.length > LONGEST_REMARK
    ? args.refuse(`${name} is longer than ${LONGEST_REMARK} characters.`)
    : text;
}

function profileFor(own: Profile, quantity: string | undefined): Profile {
  if (quantity === undefined) return own;
  const profiles = [own, ...(own.siblings?.() ?? [])];
  const found = profiles.find(({ calibration, headline }) =>
    [calibration.quantity, headline].includes(canonical(quantity)),
  );
  if (found) return found;
  const quantities = profiles.map(({ calibration }) => calibration.quantity).join(' or ');
  throw new WqError('UNSUPPORTED', `it has no calibration of ${quote(quantity)}. quantity can be ${quantities}.`);
}

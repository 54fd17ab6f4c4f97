import type { QuantityCapabilities } from '../../../probes/calibration/capabilities';
import type { GuidedArguments } from '../../../node-red/page-api/protocol';
import { formatExact, localLabel } from '../format';
import type { Choice } from '../parts';

export interface Method extends Choice {
  /** Missing for a check. */
  name?: 'linear' | 'buffers';
  standards: number;
}

export interface Standard extends Choice {
  args: GuidedArguments;
}

/** The buffers of the probe's own procedure, in its order. */
export function sequenceOf({ methods }: QuantityCapabilities): Standard[] | undefined {
  const buffers = methods.find(({ name }) => name === 'buffers')?.buffers;
  return buffers?.map((buffer) => ({
    label: localLabel(`pH ${buffer.toFixed(2)}`),
    args: { buffer, method: 'buffers' },
  }));
}

export function standardsOf({ standards }: QuantityCapabilities): Standard[] {
  return standards.map(({ label: whole, args }) => {
    const [label, hint] = whole.split(/, | (?=buffer$)/);
    return { label: localLabel(label), hint, args };
  });
}

/** The usual one comes first. */
export function methodsOf(calibration: QuantityCapabilities): Method[] {
  const sequence = sequenceOf(calibration);
  const hint = sequence?.map(({ args }) => formatExact(Number(args.buffer))).join(' / ');
  const own: Method[] = sequence ? [{ name: 'buffers', standards: sequence.length, label: 'Three buffers', hint }] : [];
  return [
    ...own,
    {
      name: 'linear',
      standards: 1,
      label: 'One point',
      hint: calibration.onePointSets === 'gain' ? 'Sets gain or zero' : 'Sets the offset',
    },
    { name: 'linear', standards: 2, label: 'Two points', hint: 'Sets gain and offset' },
    { name: 'linear', standards: 3, label: 'Three points', hint: 'Best-fit line' },
    { standards: 1, label: 'Check only', hint: 'Changes nothing' },
  ];
}

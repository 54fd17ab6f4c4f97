import type { Endpoint } from '../../../line/master/endpoint';
import { readUnlessRefused } from '../optional-read';
import { numbersIn } from './protocol';

const GROUPS = ['measurement', 'calibration', 'interface', 'hardware'];

export const NOT_MEASURING = 'it is not measuring';
export const NO_CAP = 'its cap is missing';

const GLASS = 'the resistance of its glass is out of range';
const REFERENCE = 'the resistance of its reference electrode is out of range';

/** By group and bit. */
const MEANINGS: Record<'warning' | 'error', Partial<Record<string, string>>> = {
  warning: {
    'measurement 31': NOT_MEASURING,
    'calibration 0': 'it should be calibrated soon',
    'calibration 1': 'its last calibration failed',
    'calibration 2': 'its cap should be replaced',
  },
  error: {
    'measurement 0': 'it has no reading',
    'measurement 5': GLASS,
    'measurement 6': GLASS,
    'measurement 7': REFERENCE,
    'measurement 8': REFERENCE,
    'measurement 25': 'its temperature sensor has failed',
    'calibration 0': NO_CAP,
    'calibration 1': 'its cap or electrode is worn out',
  },
};

/** The probe's present warnings or errors, in plain words. */
export async function readProblems(endpoint: Endpoint, kind: 'warning' | 'error'): Promise<string[]> {
  const data = await readUnlessRefused(endpoint, kind === 'warning' ? 4735 : 4799, 8);
  return (data ? numbersIn(data) : []).flatMap((bits, index) =>
    Array.from({ length: 32 }, (_, bit) => bit)
      .filter((bit) => (bits >>> bit) & 1)
      .map(
        (bit) =>
          MEANINGS[kind][`${GROUPS[index]} ${bit}`] ?? `it has ${GROUPS[index]} ${kind} bit ${bit} (see its manual)`,
      ),
  );
}

// Stands in for a technician's hands on a simulator bus. The page speaks in the node's units, the simulator in its own.
import { calibrationsOf } from '../../probes/calibration/request';
import { CELSIUS } from '../../probes/calibration/standard';
import { readStandard } from '../../probes/commands/read-standard';
import type { CalibrationSpec } from '../../probes/devices/device';
import type { Sensor } from '../../probes/sensors/sensor';
import { simulate } from '../../probes/simulator/control';
import { WqError } from '../../common/errors';
import { Fields, isRecord } from '../../common/fields';
import { significant } from '../../common/numbers';
import { oxygenSolubility } from '../../common/water/oxygen';
import type { Simulation } from './protocol';

/** Enough to fail a check, and no more than a calibration accepts. */
const ERROR = { gain: 1.1, tolerances: 3 };

/** How many of the simulator's unit make one of the node's. */
function simulatorFactor({ quantity, unit, ownUnit }: CalibrationSpec): number {
  return quantity === 'conductivity' && unit === 'µS/cm' && ownUnit !== unit ? 0.001 : 1;
}

export function simulationOf(sensor: Sensor): Simulation | undefined {
  const probe = sensor.bus.simulator?.probeAt(sensor.probe.address);
  if (!probe) return undefined;
  const water = probe.water();
  const quantities = calibrationsOf(sensor.settings.driver)
    .filter(({ quantity }) => Object.hasOwn(water, quantity))
    .map((calibration) => {
      const { quantity } = calibration;
      const { gain, offset } = probe.errorOf(quantity);
      const value = significant(water[quantity] / simulatorFactor(calibration));
      return { quantity, value, hasError: gain !== 1 || offset !== 0 };
    });
  return { isInTank: probe.immersion.isInTank, quantities };
}

/** In the node's unit. */
async function valueOf(
  sensor: Sensor,
  calibration: CalibrationSpec,
  given: Fields,
  temperature: number,
): Promise<number> {
  const standard = readStandard(given, sensor.device, calibration, given.text('method') === 'buffers');
  if (!standard.isOtherQuantity)
    return (standard.referenceAt({ [CELSIUS]: temperature }) / standard.scaleAt({})) * calibration.scale;
  const { values } = await sensor.compensator.current();
  return (
    (100 * standard.nominal) / oxygenSolubility(values.temperature ?? temperature, values.pressure, values.salinity)
  );
}

/** `args` has a `standard` as `calibrate` takes it, `tank`, or `error`. */
export async function moveSimulatedProbe(sensor: Sensor, args: Fields): Promise<void> {
  const { simulator } = sensor.bus;
  const { address } = sensor.probe;
  const probe = simulator?.probeAt(address);
  if (!simulator || !probe) throw new WqError('UNSUPPORTED', 'only a simulated probe can be moved from here.');
  const calibrations = calibrationsOf(sensor.settings.driver);
  const named = args.choice(
    'quantity',
    calibrations.map(({ quantity }) => quantity),
  );
  const calibration = calibrations.find(({ quantity }) => quantity === named) ?? calibrations[0];
  const { quantity, onePointSets, tolerance, scale } = calibration;
  const factor = simulatorFactor(calibration);
  const change = (changes: object): void => void simulate(simulator, new Fields({ address, ...changes }, 'BAD_INPUT'));

  const standard = args.raw('standard');
  if (isRecord(standard)) {
    const value = await valueOf(sensor, calibration, new Fields(standard, 'BAD_INPUT'), probe.water().temperature);
    change({ water: { [quantity]: value * factor } });
  } else if (args.boolean('tank')) change({ water: 'tank' });
  else if (!args.boolean('error')) args.missing('standard', 'Give a standard, tank or error.');
  else if (onePointSets === 'gain') change({ quantity, gain: ERROR.gain });
  else change({ quantity, offset: ERROR.tolerances * tolerance.absolute * scale * factor });
}

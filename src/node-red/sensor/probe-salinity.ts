import { COMPENSATIONS } from '../../probes/devices/common-settings';
import type { Source } from '../../probes/sensors/compensation';
import type { Reading } from '../../probes/sensors/reading';
import { factorTo, QUANTITIES } from '../../common/quantities';
import { significant } from '../../common/numbers';
import { practicalSalinity } from '../../common/water/conductivity';
import { deployedSensors } from './deployed-sensors';

function valueIn({ payload, units }: Reading, name: 'salinity' | 'conductivity', unit: string): number {
  const [given, wanted] = [units[name] ?? '', unit].map((each) => factorTo(QUANTITIES[name], each) ?? NaN);
  return (payload[name] * wanted) / given;
}

/** In PSU: the probe's own salinity if it has one in a known unit, or else that of its conductivity. */
function salinityOf(reading: Reading): number | undefined {
  const { min, max } = COMPENSATIONS.salinity;
  const own = valueIn(reading, 'salinity', 'PSU');
  const salinity = Number.isNaN(own) ? practicalSalinity(valueIn(reading, 'conductivity', 'mS/cm')) : own;
  return salinity >= min && salinity <= max ? significant(salinity) : undefined;
}

/** The latest good salinity of the sensor node `sourceId`. `maxAge` is in milliseconds. */
export function salinityFromProbe(sourceId: string, readerId: string | undefined, maxAge: number): Source {
  let latest: { salinity: number; timestamp: number } | undefined;
  return {
    isExpected: true,
    maxAge: Infinity,
    fetch() {
      const source = deployedSensors().get(sourceId);
      const isReal = deployedSensors().get(readerId ?? '')?.sensor?.bus.isSimulated === false;
      const reading = [source?.reading, source?.sensor?.lastInService].find((each) => each?.quality === 'good');
      // Made-up water must not get into a real reading.
      const salinity = reading && !(isReal && reading.sensor.simulated) ? salinityOf(reading) : undefined;
      if (reading && salinity !== undefined) latest = { salinity, timestamp: reading.timestamp };
      return Promise.resolve(latest?.salinity);
    },
    // The system clock may have been set back.
    isStale: () => latest !== undefined && Math.abs(Date.now() - latest.timestamp) > maxAge,
  };
}

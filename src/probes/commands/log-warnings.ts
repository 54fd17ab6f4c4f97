import type { Warning } from '../calibration/snapshot';
import { explain } from '../calibration/warnings';
import type { Sensor } from '../sensors/sensor';

/** A flow may never look at a result, so its warnings go to the log too. */
export function logWarnings({ bus, probe }: Sensor, command: string, warnings: readonly Warning[]): void {
  if (warnings.length > 0) bus.warn(`${probe.place}: warning from ${command}. ${explain(warnings)}`);
}

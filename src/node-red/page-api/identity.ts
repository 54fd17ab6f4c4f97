import type { Sensor } from '../../probes/sensors/sensor';

/** Differs whenever a node's settings make it another probe, or give its values another meaning. */
export function identityOf({ bus, device, settings: { address, probeId, driver } }: Sensor): string {
  return JSON.stringify([
    bus.transport.label,
    address,
    probeId,
    device.type,
    device.model,
    driver.variant,
    driver.units,
  ]);
}

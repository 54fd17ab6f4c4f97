import type { NodeAPI } from 'node-red';
import { deviceFor } from '../../probes/devices/catalogue';
import { addPostRoute } from './access';
import { FormSettings } from './form-settings';

/** Tells the alarm's form what a sensor node will report, deployed or not. It touches no line. */
export function registerQuantitiesRoute(RED: NodeAPI): void {
  addPostRoute(RED, 'quantities', (body, response) => {
    const { type = '', fields } = new FormSettings(RED, body, 'sensor');
    response.json({ units: deviceFor(type.replace(/^wq-/, ''), fields).configure(fields).units });
  });
}

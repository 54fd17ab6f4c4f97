import type { NodeAPI } from 'node-red';
import { deviceFor } from '../../probes/devices/catalogue';
import { Fields, isRecord } from '../../common/fields';
import { refuse } from './streams';
import { TypedSettings } from './typed-settings';

/** Tells the alarm's form what a sensor node will report, deployed or not. It touches no line. */
export function registerQuantitiesRoute(RED: NodeAPI): void {
  RED.httpAdmin.post('/water-quality/quantities', RED.auth.needsPermission('wq-bus.write'), (request, response) => {
    try {
      const body: unknown = request.body;
      const { type = '', fields } = new TypedSettings(
        RED,
        new Fields(isRecord(body) ? body : {}, 'BAD_INPUT'),
        'sensor',
      );
      response.json({ units: deviceFor(type.replace(/^wq-/, ''), fields).configure(fields).units });
    } catch (error) {
      refuse(response, error);
    }
  });
}

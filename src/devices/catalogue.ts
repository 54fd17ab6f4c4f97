import type { Endpoint } from '../master/endpoint';
import type { Request } from '../modbus/requests';
import { readSettings } from '../settings/read';
import type { ChoiceSetting } from '../settings/setting';
import { quote } from '../support/errors';
import type { Fields } from '../support/fields';
import { conductivity } from './conductivity';
import type { Device } from './device';
import { ecController, measurementRequest } from './ec-controller';
import { statusRequest } from './jumo';
import { jumoOxygen } from './jumo-oxygen';
import { jumoTurbidity } from './jumo-turbidity';
import { oxygen } from './oxygen';
import { ph } from './ph';
import { decodeSerialNumber, kindOf, serialNumberRequest } from './yosemitech';

export const DEVICES: readonly Device[] = [conductivity, oxygen, ph, jumoOxygen, jumoTurbidity, ecController];

const MODELS = DEVICES.filter(({ model }) => model !== undefined);

/** The setting of `wq-probe` that chooses among its devices. */
export const MODEL: ChoiceSetting = {
  kind: 'choice',
  label: 'Model',
  icon: 'list',
  choices: MODELS.map(({ model = '' }) => model),
  names: Object.fromEntries(MODELS.map(({ model = '', label }) => [model, label])),
  isRequired: true,
};

/** The device that a node of this type (without `wq-`) reads with these settings. */
export function deviceFor(type: string, settings: Fields): Device {
  const ofType = DEVICES.filter((device) => device.type === type);
  const { model } = ofType.some((device) => device.model) ? readSettings({ model: MODEL }, settings) : {};
  return (
    ofType.find((device) => device.model === model) ??
    settings.refuse(`there is no sensor node ${quote(`wq-${type}`)}.`)
  );
}

export interface Recognised {
  /** A node type without `wq-`; `jumo` for either JUMO; or `unknown`. */
  type: string;
  /** The settings that such a node needs. */
  model?: string;
  measures?: string;
  /** What the probe calls itself. */
  description?: string;
  serial?: string;
  /** A Yosemitech kind that has no node here. */
  kind?: string;
}

/** A harmless question that one family of devices answers. */
export interface Dialect {
  question(address: number): Request;
  recognise(data: Buffer): Recognised;
  /** Asks more of a device that has answered the question. It only reads, and silence is a fair answer. */
  refine?(endpoint: Endpoint, found: Recognised): Promise<Recognised>;
}

export const DIALECTS: readonly Dialect[] = [
  {
    question: serialNumberRequest,
    recognise(data) {
      const serial = decodeSerialNumber(data);
      const kind = kindOf(serial);
      if (serial === undefined) return { type: 'unknown' };
      if (kind === undefined) return { type: 'unknown', serial };
      return DEVICES.some(({ type }) => type === kind) ? { type: kind, serial } : { type: 'unknown', serial, kind };
    },
  },
  // Nothing documented tells an O-DO from an NTU.
  { question: statusRequest, recognise: () => ({ type: 'jumo' }) },
  { question: measurementRequest, recognise: () => ({ type: ecController.type }) },
];

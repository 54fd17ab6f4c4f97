import type { Request } from '../modbus/requests';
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

export interface Recognised {
  type: string;
  serial?: string;
  /** A Yosemitech kind that has no node here. */
  kind?: string;
}

/** A harmless question that one family of devices answers. */
export interface Dialect {
  question(address: number): Request;
  recognise(data: Buffer): Recognised;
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

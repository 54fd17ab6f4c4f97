import { OXYGEN, type ProfileModel, TEMPERATURE } from './model';

export const seeedOxygen: ProfileModel = {
  id: 'seeed-oxygen',
  label: 'Seeed oxygen',
  evidence: ['manual', 'field'],
  factory: { baudRate: 9600, isFramingUnknown: true, address: 55 },
  setAddress: { register: 0x2000, function: 6, max: 127 },
  profile: {
    values: [
      { ...OXYGEN, register: 0, type: 'uint16', decimalsAt: 1 },
      { ...TEMPERATURE, register: 2, type: 'int16', decimalsAt: 3 },
    ],
  },
  example: {
    source: 'a published reply',
    registers: { 0: '0062 0002 0101 0001' },
    payload: { oxygen: 0.98, temperature: 25.7 },
  },
};

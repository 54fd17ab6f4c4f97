import { PH, type ProfileModel, TEMPERATURE } from './model';

export const renkePh: ProfileModel = {
  id: 'renke-ph',
  label: 'Renke RS-PH-N01 pH',
  evidence: ['driver'],
  factory: { baudRate: 4800, isFramingUnknown: true, address: 1 },
  profile: {
    values: [
      { ...PH, register: 0, type: 'uint16', scale: 0.01 },
      { ...TEMPERATURE, register: 1, type: 'int16', scale: 0.1 },
    ],
  },
  example: {
    source: 'the register table',
    registers: { 0: '0316 FFF1' },
    payload: { ph: 7.9, temperature: -1.5 },
  },
};

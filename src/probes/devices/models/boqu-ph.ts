import { PH, type ProfileModel, TEMPERATURE } from './model';

export const boquPh: ProfileModel = {
  id: 'boqu-ph',
  label: 'BOQU BH-485-PH',
  evidence: ['driver'],
  factory: { baudRate: 9600, isFramingUnknown: true, address: 2 },
  notes: ['If its status register is not 0, the reading has no values and is flagged probe-fault.'],
  profile: {
    values: [
      { ...PH, register: 1, type: 'uint16', scale: 0.01 },
      { ...TEMPERATURE, register: 0, type: 'int16', scale: 0.1 },
      { name: 'potential', register: 3, type: 'int16', scale: 0.1, unit: 'mV' },
    ],
    status: { register: 5, ok: [0] },
  },
  example: {
    source: 'the register table',
    registers: { 0: '00FB 02AE', 3: 'FF9C', 5: '0000' },
    payload: { ph: 6.86, temperature: 25.1, potential: -10 },
  },
};

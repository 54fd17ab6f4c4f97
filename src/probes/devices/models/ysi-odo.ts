import { OXYGEN, type ProfileModel, SATURATION, TEMPERATURE } from './model';

export const ysiOdo: ProfileModel = {
  id: 'ysi-odo',
  label: 'YSI ODO RTU oxygen',
  evidence: ['manual'],
  factory: { baudRate: 9600, parity: 'even', address: 1 },
  notes: ['It has no status register. A value that it cannot measure is flagged not-a-number.'],
  setAddress: { register: 0, function: 6 },
  profile: {
    table: 'input',
    values: [
      { ...OXYGEN, register: 2, type: 'float32' },
      { ...SATURATION, register: 0, type: 'float32' },
      { ...TEMPERATURE, register: 6, type: 'float32' },
    ],
  },
  example: {
    source: 'the register table',
    registers: { 0: '42BF 0000 4104 0000', 6: '41B4 0000' },
    payload: { saturation: 95.5, oxygen: 8.25, temperature: 22.5 },
  },
};

export const ysiOdoCt: ProfileModel = {
  ...ysiOdo,
  id: 'ysi-odo-ct',
  label: 'YSI ODO/CT RTU oxygen and conductivity',
  notes: [
    ...(ysiOdo.notes ?? []),
    'The conductivity is the specific conductance, which is compensated for temperature.',
  ],
  profile: {
    table: 'input',
    values: [
      ...ysiOdo.profile.values,
      { name: 'conductivity', register: 14, type: 'float32', unit: 'µS/cm', min: -10, max: 500_000 },
      { name: 'salinity', register: 16, type: 'float32', unit: 'ppt', min: -1, max: 400 },
    ],
  },
  example: {
    source: 'the register table',
    registers: { ...ysiOdo.example.registers, 14: '44B0 A000 3F33 3333' },
    payload: { ...ysiOdo.example.payload, conductivity: 1413, salinity: 0.7 },
  },
};

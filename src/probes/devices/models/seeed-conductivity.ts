import { type ProfileModel, TEMPERATURE } from './model';

export const seeedConductivity: ProfileModel = {
  id: 'seeed-conductivity',
  label: 'Seeed S-EC-01 conductivity',
  evidence: ['manual', 'driver'],
  factory: { baudRate: 9600, isFramingUnknown: true, address: 1 },
  warmup: 2,
  notes: [
    'Some of these probes come set to address 30.',
    'The register for its address is taken from the manual of a similar Seeed probe.',
    'It measures up to 20,000 µS/cm, so it cannot be used in sea water. What it sends above its range is not known.',
    'Up to 10,000 µS/cm it has steps of 10 µS/cm and an accuracy of 3 %. Above that, they are 50 µS/cm and 5 %.',
  ],
  setAddress: { register: 0x0200, function: 6, applies: 'after a power cycle' },
  profile: {
    values: [
      { name: 'conductivity', register: 2, type: 'uint16', unit: 'µS/cm', min: 0, max: 20_000 },
      { ...TEMPERATURE, register: 0, type: 'int16', scale: 0.01, max: 80 },
    ],
  },
  example: {
    source: 'the register table',
    registers: { 0: '0890', 2: '0582' },
    payload: { conductivity: 1410, temperature: 21.92 },
  },
};

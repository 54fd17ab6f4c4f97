import { type ProfileModel, TEMPERATURE } from './model';

export const keller30: ProfileModel = {
  id: 'keller-30',
  label: 'Keller Series 30 pressure',
  evidence: ['manual'],
  factory: { baudRate: 9600, address: 1 },
  notes: [
    'It reports pressure, not depth. About 10.2 m of fresh water make 1 bar. If your probe measures absolute pressure, the value includes the air pressure.',
    'If it reports an error for a value, that value is left out and the reading is flagged probe-fault. The oldest firmware gives the error EXCEPTION instead.',
  ],
  profile: {
    values: [
      {
        name: 'pressure',
        register: 2,
        type: 'float32',
        unit: 'bar',
        min: -1.1,
        max: 2000,
        status: { register: 0x020c, mask: 0x02 },
      },
      { ...TEMPERATURE, register: 8, type: 'float32', status: { register: 0x020c, mask: 0x10 } },
    ],
  },
  example: {
    // Only the pressure is a reply from the manual.
    source: 'the register table',
    registers: { 2: '3F75 F07B', 8: '41B4 0000', 0x020c: '0000' },
    payload: { pressure: 0.9607, temperature: 22.5 },
  },
};

import { OXYGEN, type ProfileModel, TEMPERATURE } from './model';

export const hachLdo: ProfileModel = {
  id: 'hach-ldo',
  label: 'Hach LDO AQS oxygen',
  evidence: ['manual'],
  factory: { baudRate: 19_200, address: 247 },
  notes: [
    'Its manual lists no status register, so a failed probe may send a believable value.',
    'These are the registers of the LDO AQS. They do not apply to a probe on a Hach sc controller.',
  ],
  profile: {
    values: [
      { ...OXYGEN, register: 0, type: 'uint16', scale: 0.001 },
      { ...TEMPERATURE, register: 1, type: 'uint16', scale: 0.01 },
    ],
  },
  example: {
    source: 'the register table',
    registers: { 0: '203A 08CA' },
    payload: { oxygen: 8.25, temperature: 22.5 },
  },
};

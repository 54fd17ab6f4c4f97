import { type ProfileModel, TEMPERATURE } from './model';

export const dfrobotOrp: ProfileModel = {
  id: 'dfrobot-orp',
  label: 'DFRobot SEN0709 ORP',
  evidence: ['field'],
  factory: { baudRate: 4800, isFramingUnknown: true, address: 1 },
  profile: {
    values: [
      { name: 'orp', register: 0, type: 'int16', unit: 'mV', min: -2000, max: 2000 },
      { ...TEMPERATURE, register: 1, type: 'int16', scale: 0.1 },
    ],
  },
  example: {
    source: 'a published reply',
    registers: { 0: '0136 00E2' },
    payload: { orp: 310, temperature: 22.6 },
  },
};

import { OXYGEN, type ProfileModel, SATURATION, TEMPERATURE } from './model';

export const renkeOxygen: ProfileModel = {
  id: 'renke-oxygen',
  label: 'Renke RS-LDO, DFRobot SEN0681 oxygen',
  evidence: ['field'],
  factory: { baudRate: 4800, isFramingUnknown: true, address: 1 },
  profile: {
    values: [
      { ...OXYGEN, register: 2, type: 'float32' },
      { ...SATURATION, register: 0, type: 'float32', scale: 100 },
      { ...TEMPERATURE, register: 4, type: 'float32' },
    ],
  },
  example: {
    source: 'a published reply',
    registers: { 0: '3F68 9B06 40D1 A59D 41B6 CA02' },
    payload: { saturation: 90.86, oxygen: 6.551, temperature: 22.85 },
  },
};

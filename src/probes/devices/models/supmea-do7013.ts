import { OXYGEN, type ProfileModel, SATURATION, TEMPERATURE } from './model';

export const supmeaDo7013: ProfileModel = {
  id: 'supmea-do7013',
  label: 'Supmea DO7013 oxygen',
  evidence: ['manual'],
  factory: { baudRate: 9600, isFramingUnknown: true, address: 1 },
  notes: [
    'The registers are from the maker’s product page.',
    'The DO7016 is a different probe. According to another project’s driver, it has the registers of an Aqualabo OPTOD, so try wq-jumo-oxygen.',
  ],
  profile: {
    values: [
      { ...OXYGEN, register: 1, type: 'int16', scale: 0.01 },
      { ...SATURATION, register: 2, type: 'int16', scale: 0.1 },
      { ...TEMPERATURE, register: 0, type: 'int16', scale: 0.1 },
    ],
  },
  example: {
    source: 'the register table',
    registers: { 0: '00E1 0339 03BB' },
    payload: { temperature: 22.5, oxygen: 8.25, saturation: 95.5 },
  },
};

import { type ProfileModel } from './model';

export const qdy30aLevel: ProfileModel = {
  id: 'qdy30a-level',
  label: 'QDY30A level',
  evidence: ['field', 'driver'],
  factory: { baudRate: 9600, address: 1 },
  notes: [
    'The probe must be set to cm, which is the unit code 17 in register 2. The node reports metres. With any other code, the reading is flagged wrong-unit.',
    'For a probe that is set to m (code 16) or mm (code 18), choose the custom profile and start from this preset. Change the expected code, and set the scale to 1 or 0.001.',
    'There are two tables of unit codes. Code 1 is kPa in one and cm in the other, so check such a probe at a known depth before you accept that code.',
  ],
  setAddress: { register: 0, function: 6, applies: 'at once', saveRegister: 0x000f },
  profile: {
    values: [
      {
        name: 'depth',
        register: 4,
        type: 'int16',
        decimalsAt: 3,
        scale: 0.01,
        unit: 'm',
        min: -1,
        max: 328,
        expect: [{ register: 2, equals: 17 }],
      },
    ],
  },
  example: {
    source: 'a published reply',
    registers: { 0: '0001 0003 0011 0001 001A 0000 1388' },
    payload: { depth: 0.026 },
  },
};

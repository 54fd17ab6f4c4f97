import { PROFILE_MODELS } from '../models';
import { OXYGEN, PH, type Preset, TEMPERATURE } from '../models/model';
import type { WrittenValue } from './profile';

type Named = Pick<WrittenValue, 'name' | 'unit' | 'min' | 'max'>;

const CONDUCTIVITY = { name: 'conductivity', unit: 'µS/cm', min: -10, max: 500_000 };
const ORP = { name: 'orp', unit: 'mV', min: -2000, max: 2000 };
const IN_SITU_ADDRESS = { register: 9199, function: 16 } as const;

/** The two Aqua TROLLs have the quality and the parameter in each other's places. */
function trollValue(
  quantity: Named,
  register: number,
  parameter: number,
  unit: number,
  qualityAt: 2 | 4,
): WrittenValue {
  return {
    ...quantity,
    register,
    type: 'float32',
    status: { register: register + qualityAt, ok: [0] },
    expect: [
      { register: register + 6 - qualityAt, equals: parameter },
      { register: register + 3, equals: unit },
    ],
  };
}

function troll500Value(quantity: Named, parameter: number, unit: number): WrittenValue {
  return trollValue(quantity, 5450 + 7 * (parameter - 1), parameter, unit, 2);
}

function exoValue(quantity: Named, slot: number, parameter: number): WrittenValue {
  return {
    ...quantity,
    register: 384 + 2 * slot,
    type: 'float32',
    order: 'CDAB',
    status: { register: 256 + slot, ok: [0] },
    expect: [{ register: 128 + slot, equals: parameter }],
  };
}

/** For devices whose owner chooses the sensors or their order, so that no fixed model fits. */
export const STARTING_PROFILES: readonly Preset[] = [
  {
    id: 'aqua-troll-400',
    label: 'In-Situ Aqua TROLL 400',
    evidence: ['manual'],
    notes: [
      'Remove the values that you do not need. In-Situ’s manuals count registers from 1, so subtract 1 when you add a value.',
    ],
    profile: {
      values: [
        trollValue(OXYGEN, 37, 20, 117, 4),
        trollValue(TEMPERATURE, 45, 1, 1, 4),
        trollValue(PH, 1537, 17, 145, 4),
        trollValue(ORP, 1553, 19, 162, 4),
      ],
      setAddress: IN_SITU_ADDRESS,
    },
  },
  {
    id: 'aqua-troll-500',
    label: 'In-Situ Aqua TROLL 500',
    evidence: ['driver'],
    factory: { baudRate: 19_200, parity: 'even', address: 1 },
    notes: [
      'Remove the values for which your sonde has no sensor. A value begins at register 5450 + 7 × (parameter number − 1).',
      'Whether this also fits the Aqua TROLL 100, 200 and 600 is not known.',
    ],
    profile: {
      values: [
        troll500Value(OXYGEN, 20, 117),
        troll500Value(TEMPERATURE, 1, 1),
        troll500Value(PH, 17, 145),
        troll500Value(CONDUCTIVITY, 10, 65),
      ],
      setAddress: IN_SITU_ADDRESS,
    },
  },
  {
    id: 'ysi-exo',
    label: 'YSI EXO with Modbus adapter',
    evidence: ['driver'],
    factory: { baudRate: 9600, address: 1 },
    notes: [
      'This profile expects temperature, specific conductance, pH and oxygen in slots 0 to 3. If your slots differ, the reading is flagged wrong-unit.',
      'Slot n has its value at register 384 + 2n, its status at 256 + n, and its parameter code at 128 + n.',
    ],
    profile: {
      values: [
        exoValue(TEMPERATURE, 0, 1),
        exoValue(CONDUCTIVITY, 1, 7),
        exoValue(PH, 2, 18),
        exoValue(OXYGEN, 3, 212),
      ],
      quantity: 'oxygen',
    },
  },
  {
    id: 'iq-sensornet',
    label: 'IQ SensorNet, sensor 1',
    evidence: ['manual'],
    notes: [
      'Give the two values their names, units and limits. For sensor n, add 8 × (n − 1) to every register.',
      'This profile does not check which sensor it reads. To check that, expect the sensor’s model code in register 1, and its measuring mode in register 3 with the mask 0xFF00.',
      'A sensor in maintenance sends a frozen value, so the reading is flagged probe-fault.',
    ],
    profile: {
      table: 'input',
      values: [
        { name: 'main', register: 4, type: 'float32', status: { register: 3, mask: 0xf0, ok: [0x10] } },
        { name: 'secondary', register: 6, type: 'float32', status: { register: 3, mask: 0x0f, ok: [1] } },
      ],
      status: { register: 0, mask: 0xff, ok: [2] },
    },
  },
  {
    id: 'scan-spectrolyser',
    label: 's::can spectro::lyser, parameter 1',
    evidence: ['field'],
    factory: { baudRate: 38_400, parity: 'odd', address: 4 },
    notes: [
      'Give the value its name, unit and limits. The profile cannot check the unit. For parameter n, add 8 × (n − 1) to both registers.',
      'The probe has values only in logging mode.',
    ],
    profile: {
      table: 'input',
      values: [
        {
          name: 'parameter1',
          register: 130,
          type: 'float32',
          // Bits 11 to 14 are warnings and alarms. Any other bit is a fault, or is not known.
          status: { register: 128, ok: [0], uncertain: Array.from({ length: 15 }, (_, bits) => (bits + 1) << 11) },
        },
      ],
    },
  },
];

/** A model's profile is a starting point too, for a probe that is similar or needs other limits. */
export const PRESETS: readonly Preset[] = [...PROFILE_MODELS, ...STARTING_PROFILES];

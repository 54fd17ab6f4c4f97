import type { WrittenProfile } from './profile';

/** A starting point for a probe that cannot tell who it is. `baudRate` and `address` are those that it comes with. */
export interface Preset {
  id: string;
  label: string;
  baudRate: number;
  address: number;
  evidence: readonly ('manual' | 'field' | 'driver')[];
  note?: string;
  profile: WrittenProfile;
}

// The limits are what water can be, not the makers' ranges. They show up a wrong preset or byte order.
// In water without oxygen a probe may read a little below 0, and that reading matters most.
const TEMPERATURE = { name: 'temperature', unit: '°C', min: -10, max: 100 } as const;
const OXYGEN = { name: 'oxygen', unit: 'mg/L', min: -1, max: 60 } as const;
const PH = { name: 'ph', type: 'uint16', scale: 0.01, unit: 'pH', min: 0, max: 14 } as const;

export const PRESETS: readonly Preset[] = [
  {
    id: 'renke-oxygen',
    label: 'Renke RS-LDO, DFRobot SEN0681 oxygen',
    baudRate: 4800,
    address: 1,
    evidence: ['field'],
    profile: {
      values: [
        { ...OXYGEN, register: 2, type: 'float32' },
        { name: 'saturation', register: 0, type: 'float32', scale: 100, unit: '%', min: -10, max: 500 },
        { ...TEMPERATURE, register: 4, type: 'float32' },
      ],
    },
  },
  {
    id: 'dfrobot-orp',
    label: 'DFRobot SEN0709 ORP',
    baudRate: 4800,
    address: 1,
    evidence: ['field'],
    profile: {
      values: [
        { name: 'orp', register: 0, type: 'int16', unit: 'mV', min: -2000, max: 2000 },
        { ...TEMPERATURE, register: 1, type: 'int16', scale: 0.1 },
      ],
    },
  },
  {
    id: 'renke-ph',
    label: 'Renke RS-PH-N01 pH',
    baudRate: 4800,
    address: 1,
    evidence: ['driver'],
    profile: {
      values: [
        { ...PH, register: 0 },
        { ...TEMPERATURE, register: 1, type: 'int16', scale: 0.1 },
      ],
    },
  },
  {
    id: 'seeed-conductivity',
    label: 'Seeed S-EC-01 conductivity',
    baudRate: 9600,
    address: 1,
    evidence: ['driver'],
    note: 'Some come set to address 30.',
    profile: {
      values: [
        { name: 'conductivity', register: 2, type: 'uint16', unit: 'µS/cm' },
        { ...TEMPERATURE, register: 0, type: 'int16', scale: 0.01 },
      ],
    },
  },
  {
    id: 'seeed-oxygen',
    label: 'Seeed oxygen',
    baudRate: 9600,
    address: 55,
    evidence: ['manual', 'field'],
    profile: {
      values: [
        { ...OXYGEN, register: 0, type: 'uint16', decimalsAt: 1 },
        { ...TEMPERATURE, register: 2, type: 'int16', decimalsAt: 3 },
      ],
    },
  },
  {
    id: 'boqu-ph',
    label: 'BOQU BH-485-PH',
    baudRate: 9600,
    address: 2,
    evidence: ['driver'],
    profile: {
      values: [
        { ...PH, register: 1 },
        { ...TEMPERATURE, register: 0, type: 'int16', scale: 0.1 },
        { name: 'potential', register: 3, type: 'int16', scale: 0.1, unit: 'mV' },
      ],
      status: { register: 5, ok: [0] },
    },
  },
];

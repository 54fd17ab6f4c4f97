import type { AddressRegister, WrittenProfile } from '../custom/profile';
import type { AddressChange } from '../device';
import type { Evidence, FactorySettings } from '../origin';

/** A profile that the custom probe's form offers as a starting point. */
export interface Preset {
  id: string;
  label: string;
  evidence: readonly Evidence[];
  factory?: FactorySettings;
  /** Plain sentences for the help and the manual: known faults, limits, and what to check. */
  notes?: readonly string[];
  profile: WrittenProfile;
}

export interface ModelAddressRegister extends AddressRegister, Partial<Pick<AddressChange, 'max' | 'applies'>> {
  /** The probe keeps a new address only after 0 is written to this register. */
  saveRegister?: number;
}

/** A probe with plain registers. This makes it a `model` of wq-probe, whose name `id` must never change. */
export interface ProfileModel extends Preset {
  /** Its supply, if the manual gives it. */
  power?: string;
  /** Seconds from power-up to a usable value. */
  warmup?: number;
  /** Only if a source lists the register. */
  setAddress?: ModelAddressRegister;
  /** The tests send these registers and expect this payload. Take both from the source, never from the profile. */
  example: {
    source: 'a published reply' | 'the register table';
    /** Words in hex, by the number of the first register. */
    registers: Readonly<Record<number, string>>;
    payload: Readonly<Record<string, number>>;
  };
}

// These limits are what water can be, not a maker's range. They reveal a wrong model or address.
export const TEMPERATURE = { name: 'temperature', unit: '°C', min: -10, max: 100 } as const;
export const PH = { name: 'ph', unit: 'pH', min: 0, max: 14 } as const;
// In water without oxygen a probe may read a little below 0, and that reading matters most.
export const OXYGEN = { name: 'oxygen', unit: 'mg/L', min: -1, max: 60 } as const;
export const SATURATION = { name: 'saturation', unit: '%', min: -10, max: 500 } as const;

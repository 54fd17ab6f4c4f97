import type { Settings } from '../../../common/settings/setting';
import { STANDARD_PRESSURE } from '../../../common/water/oxygen';
import type { Device, Driver } from '../device';
import { type Flag, Measurement } from '../measurement';
import { driverOf, type ValueSpec } from '../values';
import { addressChangeOf } from './address';
import { calibrationOf } from './calibration';
import { type Decoded, decodeExpected, decodeStatus, decodeValue, limitsOf, type Replies } from './decode';
import type { Profile, StatusWord } from './profile';
import type { ProfileModel } from '../models/model';
import { readProfile } from './read-profile';
import { readWords } from './read-words';

const SETTINGS = {
  profile: {
    kind: 'profile',
    label: 'Profile',
    icon: 'table',
    hint: 'Says in which registers the probe has its values.',
    isRequired: true,
    whenMissing: 'Choose a preset, or add a value.',
  },
} as const satisfies Settings;

const FLAGS: Record<NonNullable<Decoded['problem']>, Flag> = {
  absent: 'measurement-failed',
  'not-a-number': 'not-a-number',
  'too-small': 'not-a-number',
  'out-of-range': 'out-of-range',
};

function judge(profile: Profile, replies: Replies): Measurement {
  const measurement = new Measurement();
  const hasFault = (status: StatusWord | undefined): boolean => {
    const verdict = status && decodeStatus(profile, replies, status).verdict;
    if (verdict === 'uncertain') measurement.doubt('probe-warning');
    if (verdict === 'fault') measurement.fail('probe-fault');
    return verdict === 'fault';
  };
  if (hasFault(profile.status)) return measurement;
  for (const wanted of profile.values) {
    const hasOtherUnit = wanted.expect?.some((each) => !decodeExpected(profile, replies, each).isExpected);
    if (hasOtherUnit) measurement.fail('wrong-unit');
    if (hasFault(wanted.status) || hasOtherUnit) continue;
    const { name, value, problem } = decodeValue(profile, replies, wanted);
    if (problem) measurement.fail(FLAGS[problem]);
    else measurement.add({ [name]: value });
  }
  return measurement;
}

function driverFor(profile: Profile): Driver {
  const { values, quantity } = profile;
  const quantities = values.map((value): [string, ValueSpec] => {
    const { name, unit } = value;
    // The limits apply to the corrected value too.
    const limits = { usual: limitsOf(value), possible: limitsOf(value) };
    return [name, { unit, limits, calibration: calibrationOf(profile, value) }];
  });
  const first = driverOf(Object.fromEntries(quantities), {
    variant: { profile: JSON.stringify(profile) },
    sample: async (endpoint) => judge(profile, await readWords(endpoint, profile)),
    addressChange: profile.setAddress && addressChangeOf(profile, profile.setAddress),
  });
  return first.siblings?.().find(({ headline }) => headline === quantity) ?? first;
}

const readByProfile = {
  type: 'probe',
  // Many such probes round, so equal values are usual.
  stuckAfter: 0,
  interval: 10,
  warmup: 0,
  refresh: 1,
  compensations: [],
  async info(endpoint, memory, driver) {
    await driver.sample(endpoint, { pressure: STANDARD_PRESSURE, salinity: 0 }, memory);
    return {};
  },
} satisfies Partial<Device>;

export const custom: Device = {
  ...readByProfile,
  model: 'custom',
  label: 'Custom profile',
  evidence: [],
  settings: SETTINGS,
  configure: (settings) => driverFor(readProfile(settings.raw('profile'))),
};

export function deviceOfModel(model: ProfileModel): Device {
  const { id, label, evidence, factory, power, warmup = 0, setAddress } = model;
  const profile = { ...readProfile(model.profile), setAddress };
  return {
    ...readByProfile,
    ...{ model: id, label, evidence, factory, power, warmup },
    settings: {},
    addressChange: setAddress && addressChangeOf(profile, setAddress),
    configure: () => driverFor(profile),
  };
}

import type { Endpoint } from '../../../line/master/endpoint';
import type { Setting } from '../../../common/settings/setting';
import type { Device, ProbeMemory } from '../device';
import type { Measurement } from '../measurement';
import { identify, identifyAqualabo, rememberDescription } from './description';
import { type MeasurementPlan, runSequence, SHORTEST_MEASUREMENT, statusRequest } from './sequence';
import { averagedOver, ignoredCompensation, measuringTime } from './stored-settings';

export const QUIET_BUS = {
  kind: 'boolean',
  label: 'Quiet bus',
  icon: 'volume-off',
  check: 'Keep the whole line silent while it measures',
  default: false,
  isRare: true,
} as const satisfies Setting;

async function info(endpoint: Endpoint, memory: ProbeMemory): ReturnType<Device['info']> {
  await endpoint.send(statusRequest(endpoint.address));
  const { description, hardwareVersion, softwareVersion } = memory.identity;
  const facts = {
    description,
    hardwareVersion,
    softwareVersion,
    measuringTime: await measuringTime(endpoint, memory),
    averaging: await averagedOver(endpoint, memory),
    ignoredCompensation: await ignoredCompensation(endpoint, memory),
  };
  return Object.fromEntries(
    Object.entries(facts).flatMap(([name, fact]) => (fact === undefined ? [] : [[name, fact]])),
  );
}

/** What Aqualabo's DIGISENS probes have in common, and JUMO's ecoLine with them. */
export const digisens = {
  factory: { baudRate: 9600 },
  interval: 10,
  warmup: 0,
  refresh: 1,
  lead: SHORTEST_MEASUREMENT,
  compensations: [],
  identify,
  mayLackIdentity: true,
  // The description is three times as long as a reading's replies.
  trustSerialFor: 600,
  info,
} satisfies Partial<Device>;

export const JUMO_POWER = '5 V for a JUMO probe. A 12 V or 24 V supply can destroy it';

export const AQUALABO_LINE = { baudRate: 9600, stopBits: 2 } as const;

/** What the Aqualabo models of `wq-probe` have in common. */
export const aqualaboModel = {
  ...digisens,
  type: 'probe',
  identify: identifyAqualabo,
  hasSerialNumber: true,
} satisfies Partial<Device>;

export async function measure(endpoint: Endpoint, plan: MeasurementPlan, memory: ProbeMemory): Promise<Measurement> {
  rememberDescription(memory);
  return runSequence(endpoint, plan, memory, await measuringTime(endpoint, memory));
}

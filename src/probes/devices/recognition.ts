import type { Endpoint } from '../../line/master/endpoint';
import type { Request } from '../../line/modbus/requests';
import { quote } from '../../common/errors';
import { DEVICES } from './catalogue';
import type { Device, Driver, Identity } from './device';
import { readDescription } from './digisens/description';
import { statusRequest } from './digisens/sequence';
import { ecController, isFromController, measurementRequest } from './ec-controller';
import { firmwareQuestion, identify as identifyHamilton } from './hamilton/protocol';
import { decodeIdentity as decodeInSitu, identityQuestion as inSituQuestion } from './insitu-rdo';
import { SERIAL_NUMBER, type SerialRegister, SONDE_SERIAL_NUMBER } from './yosemitech/identity';

export interface Recognised {
  /** A node type without `wq-`; `jumo` for either JUMO; or `unknown`. */
  type: string;
  /** The settings that such a node needs. */
  model?: string;
  measures?: string;
  /** What the probe calls itself. */
  description?: string;
  serial?: string;
  /** For a `wq-probe` model, what it measures; for a probe that has no node here, its maker's name for it. */
  kind?: string;
}

/** A harmless question that one family of devices answers. */
export interface Dialect {
  question(address: number): Request;
  recognise(data: Buffer): Recognised;
  /** Asks more of a device that has answered the question. It only reads, and silence is a fair answer. */
  refine?(endpoint: Endpoint, found: Recognised): Promise<Recognised>;
}

function deviceOf({ kindCode }: Identity): Device | undefined {
  return kindCode === undefined ? undefined : DEVICES.find(({ kinds }) => kinds?.[kindCode]);
}

function recognise(identity: Identity): Recognised {
  const { serial, description, kindCode = '' } = identity;
  const device = deviceOf(identity);
  return {
    type: device?.type ?? 'unknown',
    ...(device?.model && { model: device.model }),
    ...(device ? device.kinds?.[kindCode] : description && { kind: kindCode }),
    ...(description && { description }),
    ...(serial && { serial }),
  };
}

function yosemitechDialect(where: SerialRegister): Dialect {
  return { question: (address) => where.question(address), recognise: (data) => recognise(where.decode(data)) };
}

export const DIALECTS: readonly Dialect[] = [
  yosemitechDialect(SERIAL_NUMBER),
  {
    question: statusRequest,
    // Without a description, nothing documented tells an O-DO from an NTU.
    recognise: () => ({ type: 'jumo' }),
    async refine(endpoint, found) {
      const identity = await readDescription(endpoint, 1);
      if (identity.description) return recognise(identity);
      // An In-Situ probe has values where a JUMO has its status.
      const data = await endpoint.askOptional(inSituQuestion(endpoint.address));
      return data && decodeInSitu(data).description ? recognise(decodeInSitu(data)) : found;
    },
  },
  {
    question: measurementRequest,
    recognise: (data) => ({ type: isFromController(data) ? ecController.type : 'unknown' }),
  },
  yosemitechDialect(SONDE_SERIAL_NUMBER),
];

/**
 * For a device that has refused a question, so that it is known to be there. These probes refuse what they do not know,
 * so no scan needs to ask every address for them.
 */
export const DIALECTS_AFTER_REFUSAL: readonly Dialect[] = [
  ...DIALECTS,
  { question: inSituQuestion, recognise: (data) => recognise(decodeInSitu(data)) },
  {
    question: firmwareQuestion,
    recognise: () => ({ type: 'unknown' }),
    refine: async (endpoint) => recognise(await identifyHamilton(endpoint)),
  },
];

function nodeFor({ type, model }: Device): string {
  return model ? `wq-probe with model ${model}` : `wq-${type}`;
}

/**
 * Says what the probe is, if it is known to be of a kind that `device` does not read. The list of codes is incomplete,
 * so an unknown one passes.
 */
export function otherKind(identity: Identity, device: Device): string | undefined {
  const { serial, description, maker, kindCode = '' } = identity;
  const right = deviceOf(identity);
  if (right === device || !(right || description)) return undefined;
  const found = description
    ? `${maker ? `a probe from ${maker}` : `an Aqualabo ${kindCode}`} (${quote(description)})`
    : `a ${right?.label} probe (serial ${quote(serial)})`;
  const advice = right ? `Check the address, or use ${nodeFor(right)}.` : 'Check the address: no node reads that kind.';
  return `is ${found}, but this node reads ${/^[AEIOU]/.test(device.label) ? 'an' : 'a'} ${device.label} probe. ${advice}`;
}

/** The same for a probe of the right kind that is built to measure something else. */
export function otherBuild({ serial, kindCode = '' }: Identity, device: Device, driver: Driver): string | undefined {
  const measures = device.kinds?.[kindCode]?.measures;
  if (measures === undefined || measures === driver.variant.measures) return undefined;
  return `is built to measure ${measures.toUpperCase()} (serial ${quote(serial)}). Set measures to ${measures}, or check the address.`;
}

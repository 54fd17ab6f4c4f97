import {
  type TwinReply,
  ILLEGAL_ADDRESS,
  ILLEGAL_FUNCTION,
  ILLEGAL_VALUE,
  readAnswer,
  SimulatedProbe,
  type Variant,
} from './probe';
import { FISH_TANK, type Tank, type Water } from './water';

/** The raw numbers that each type can have. */
const RANGES = {
  int16: [-0x8000, 0x7fff],
  uint16: [0, 0xffff],
  int32: [-0x80000000, 0x7fffffff],
  uint32: [0, 0xffffffff],
  float32: [-3e38, 3e38],
};
const MOST_DECIMALS = 3;

interface Status {
  register: number;
  mask?: number;
  ok?: number[];
  uncertain?: number[] | 'others';
}

interface Value {
  name: string;
  register: number;
  type: keyof typeof RANGES;
  order?: string;
  scale?: number;
  offset?: number;
  unit?: string;
  decimalsAt?: number;
  min?: number;
  max?: number;
  status?: Status;
  expect?: { register: number; equals: number }[];
}

interface AddressRegister {
  register: number;
  function: number;
  max?: number;
  applies?: string;
  saveRegister?: number;
}

interface Profile {
  table?: string;
  values: Value[];
  status?: Status;
  reads?: { register: number; count: number }[];
  setAddress?: AddressRegister;
}

function wordsOf({ type }: Value): number {
  return type.endsWith('16') ? 1 : 2;
}

/** The fish tank's value if the name is known and fits the profile, or else some value that does. */
function tankFor(value: Value): Tank[string] {
  const { name, type, scale = 1, offset = 0, unit = '', min = -Infinity, max = Infinity } = value;
  const ends = RANGES[type].map((raw) => raw * scale + offset);
  const [low, high] = [Math.max(min, Math.min(...ends)), Math.min(max, Math.max(...ends))];
  const known = Object.entries(FISH_TANK).filter(([each]) => each.toLowerCase() === name.toLowerCase());
  const factor = /^[µμu]S/.test(unit) ? 1000 : 1;
  const someRaw = type === 'float32' || value.decimalsAt !== undefined ? 10 : 1000;
  const candidates: Tank[string][] = [
    ...known.map(([, [mean, swing, period]]) => [factor * mean, factor * swing, period] as const),
    [someRaw * scale + offset, 0.02 * someRaw * Math.abs(scale), 3600],
  ];
  const span = Math.min(high - low, Math.max(100, Math.min(Math.abs(low), Math.abs(high))));
  const inside = Math.abs(low) < Math.abs(high) ? low + span / 2 : high - span / 2;
  return candidates.find(([mean, swing]) => mean - swing > low && mean + swing < high) ?? [inside, span / 50, 3600];
}

function rawOf({ scale = 1, offset = 0 }: Value, sensed: number, decimals: number): number {
  return ((sensed - offset) / scale) * 10 ** decimals;
}

function encode(value: Value, raw: number): Buffer {
  const { type, order = 'ABCD' } = value;
  const [lowest, highest] = RANGES[type];
  const bytes = Buffer.alloc(4);
  if (type === 'float32') bytes.writeFloatBE(raw);
  else bytes.writeUInt32BE(Math.round(Math.min(Math.max(raw, lowest), highest)) >>> 0);
  const letters = [...order].filter((letter) => wordsOf(value) === 2 || 'CD'.includes(letter));
  return Buffer.from(letters.map((letter) => bytes['ABCD'.indexOf(letter)]));
}

/** Any plain Modbus probe. It has the registers of the variant's `profile`, which is JSON, and refuses all others. */
export class CustomProbe extends SimulatedProbe {
  private readonly profile: Profile;
  /** The address that it has after a power cut. */
  private savedAddress = this.address;

  constructor(
    address: number,
    readonly type: string,
    variant: Variant,
  ) {
    const profile = JSON.parse(variant.profile ?? '{"values":[]}') as Profile;
    super(address, variant, 1.5, Object.fromEntries(profile.values.map((value) => [value.name, tankFor(value)])));
    this.profile = profile;
    if (profile.status || profile.values.some(({ status }) => status)) this.hasFault = false;
  }

  water(): Water {
    return this.truths(...this.profile.values.map(({ name }) => name));
  }

  override mayBeNegative(): boolean {
    return true;
  }

  override powerUp(): void {
    super.powerUp();
    this.address = this.savedAddress;
  }

  answer(functionCode: number, first: number, quantity: number, pdu: Buffer): TwinReply {
    const { setAddress } = this.profile;
    if (functionCode === setAddress?.function) return this.write(setAddress, first, pdu);
    if (functionCode !== (this.profile.table === 'input' ? 4 : 3)) return ILLEGAL_FUNCTION;
    const data = Buffer.alloc(2 * quantity);
    const missing = new Set(Array.from({ length: quantity }, (_, index) => first + index));
    for (const [register, bytes] of this.contents()) {
      if (register < first || 2 * (register - first) + bytes.length > data.length) continue;
      bytes.copy(data, 2 * (register - first));
      missing.delete(register);
      if (bytes.length > 2) missing.delete(register + 1);
    }
    const isListed = this.profile.reads?.some(
      ({ register, count }) => register <= first && first + quantity <= register + count,
    );
    return quantity > 0 && (isListed || missing.size === 0) ? readAnswer(functionCode, data) : ILLEGAL_ADDRESS;
  }

  private write(
    { register, max = 247, applies, saveRegister }: AddressRegister,
    target: number,
    pdu: Buffer,
  ): TwinReply {
    const word = pdu.readUInt16BE(pdu.length - 2);
    if (target === saveRegister) this.savedAddress = this.address;
    else if (target !== register) return ILLEGAL_ADDRESS;
    else if (word < 1 || word > max) return ILLEGAL_VALUE;
    else {
      if (applies !== 'after a power cycle') this.address = word;
      if (saveRegister === undefined) this.savedAddress = word;
    }
    return pdu.subarray(0, 5);
  }

  /** Where values share a register the first one wins, so it comes last. */
  private contents(): [register: number, bytes: Buffer][] {
    const { values } = this.profile;
    const word = (number: number): Buffer => Buffer.from([number >> 8, number & 0xff]);
    const contents = values.flatMap((value): [number, Buffer][] => {
      const { name, register, decimalsAt } = value;
      const decimals = decimalsAt === undefined ? 0 : this.decimalsAt(decimalsAt);
      const own: [number, Buffer] = [register, encode(value, rawOf(value, this.sense(name, 0.0003), decimals))];
      return decimalsAt === undefined ? [own] : [own, [decimalsAt, word(decimals)]];
    });
    for (const [register, bits] of this.guardWords()) contents.unshift([register, word(bits)]);
    return contents.reverse();
  }

  /** The most decimal places that leave room to spare in every value that uses this register. */
  private decimalsAt(register: number): number {
    const users = this.profile.values.filter(({ decimalsAt }) => decimalsAt === register);
    const room = users.map(
      (value) => RANGES[value.type][1] / Math.abs(2 * rawOf(value, this.immersion.felt(value.name), 0)),
    );
    return Math.max(0, Math.min(MOST_DECIMALS, Math.floor(Math.log10(Math.min(...room)))));
  }

  /** The status and unit words. Several may share a register, each with its own mask. */
  private guardWords(): Map<number, number> {
    const words = new Map<number, number>();
    const set = (register: number, bits: number): unknown => words.set(register, (words.get(register) ?? 0) | bits);
    for (const { status } of [this.profile, ...this.profile.values])
      if (status) set(status.register, this.statusWord(status));
    for (const { register, equals } of this.profile.values.flatMap(({ expect = [] }) => expect)) set(register, equals);
    return words;
  }

  private statusWord({ mask = 0xffff, ok = [0], uncertain }: Status): number {
    const harmless = Array.isArray(uncertain) ? [...ok, ...uncertain] : ok;
    let word = this.hasFault ? 0 : ok[0];
    while (this.hasFault && word < 0xffff && harmless.includes(word & mask)) word++;
    return word;
  }
}

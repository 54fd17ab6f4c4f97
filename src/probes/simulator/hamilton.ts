import { ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE, readAnswer, SimulatedProbe, type TwinReply } from './probe';
import type { Water } from './water';

const MODELS = {
  'hamilton-oxygen': { firmware: 'ODOUM104', name: 'VisiFerm RS485', type: 'ARC ODO Sensor', unitBit: 7, health: 5472 },
  'hamilton-ph': { firmware: 'EPHUM034', name: 'Polilyte Plus', type: 'Arc e. pH Sensor', unitBit: 12, health: 4872 },
};
const PERCENT_SATURATION = 5;
const [USER, SPECIALIST] = [0x03, 0x30];

/** Each number is two words, the low one first. */
function number(value: number, kind: 'whole' | 'float' = 'whole'): Buffer {
  const bytes = Buffer.alloc(4);
  if (kind === 'float') bytes.writeFloatLE(value);
  else bytes.writeUInt32LE(value);
  return bytes.swap16();
}

function text(characters: string): Buffer {
  return Buffer.from(characters.padEnd(16, '\0'), 'latin1').swap16();
}

/** A Hamilton Arc probe. Its registers are numbered as in the manuals, from 1. */
export class HamiltonProbe extends SimulatedProbe {
  override hasFault = false;
  serial: string;
  /** Of its main value. */
  unitBit: number;
  password = 16_021_966;
  /** The bit fields for measurement, calibration, interface and hardware. */
  warnings = [0, 0, 0, 0];
  private level = USER;

  constructor(
    address: number,
    readonly type: keyof typeof MODELS,
  ) {
    super(address, {}, 1.5);
    this.serial = String(2000 + address);
    this.unitBit = MODELS[type].unitBit;
  }

  water(): Water {
    return this.truths('temperature', this.quantity);
  }

  override powerUp(): void {
    super.powerUp();
    this.level = USER;
  }

  answer(functionCode: number, register: number, quantity: number, pdu: Buffer): TwinReply {
    if (functionCode === 16)
      return this.write(register + 1, Buffer.from(pdu.subarray(6)).swap16()) ?? pdu.subarray(0, 5);
    if (functionCode !== 3 && functionCode !== 4) return ILLEGAL_FUNCTION;
    const block = this.block(register + 1);
    return block?.length === 2 * quantity ? readAnswer(functionCode, block) : ILLEGAL_ADDRESS;
  }

  private get quantity(): string {
    if (this.type === 'hamilton-ph') return 'ph';
    return this.unitBit === PERCENT_SATURATION ? 'saturation' : 'oxygen';
  }

  private block(register: number): Buffer | undefined {
    const model = MODELS[this.type];
    const numbers = (values: number[]): Buffer => Buffer.concat(values.map((value) => number(value)));
    const blocks: Partial<Record<number, () => Buffer>> = {
      1032: () => text(model.firmware),
      1288: () => text(model.name),
      1312: () => text(this.serial),
      1336: () => text(model.type),
      2090: () =>
        this.channel(
          this.unitBit,
          this.sense(this.quantity, 0.0003),
          0,
          { ph: 14, saturation: 300 }[this.quantity] ?? 25,
        ),
      2410: () => this.channel(2, this.temperature(), -40, 130),
      4096: () => number(this.address),
      4288: () => numbers([this.level, 0]),
      4736: () => numbers(this.warnings),
      4800: () => numbers([Number(this.hasFault), 0, 0, 0]),
      [model.health]: () => number(92, 'float'),
    };
    return blocks[register]?.();
  }

  private channel(unitBit: number, value: number, min: number, max: number): Buffer {
    const status = (this.warnings.some(Boolean) ? 0x08 : 0) | (this.hasFault ? 0x10 : 0);
    return Buffer.concat([
      number(2 ** unitBit),
      number(value, 'float'),
      number(status),
      number(min, 'float'),
      number(max, 'float'),
    ]);
  }

  /** An exception code, if it refuses. */
  private write(register: number, data: Buffer): number | undefined {
    if (register === 4288 && data.length === 8) {
      this.level = data.readUInt32LE(0) === SPECIALIST && data.readUInt32LE(4) === this.password ? SPECIALIST : USER;
      return undefined;
    }
    if (register !== 4096 || data.length !== 4 || this.level !== SPECIALIST) return ILLEGAL_ADDRESS;
    const address = data.readUInt32LE(0);
    if (address < 1 || address > 32) return ILLEGAL_VALUE;
    this.address = address;
    return undefined;
  }
}

import { now } from '../../common/time';
import { ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE, readAnswer, SimulatedProbe, type TwinReply } from './probe';
import type { Water } from './water';

const [SLEEPS_AFTER, WAKES_IN] = [5000, 1000];
const RDO_BLUE = 35;
const ERROR = 3;

/** Eight words each, from register 38. Registers are numbered as in the manuals, from 1. */
const BLOCKS = [
  { name: 'oxygen', parameter: 20, unit: 117 },
  { name: 'temperature', parameter: 1, unit: 1 },
  { name: 'saturation', parameter: 21, unit: 177 },
];

/** An In-Situ RDO. The manuals leave open whether it answers the request that wakes it, so this one does not. */
export class InSituProbe extends SimulatedProbe {
  readonly type = 'insitu-rdo';
  override hasFault = false;
  deviceId = RDO_BLUE;
  serial: number;
  private lastHeardAt = -Infinity;
  private awakeAt = -Infinity;

  constructor(address: number) {
    super(address, {}, 1.5);
    this.serial = 700_000 + address;
  }

  water(): Water {
    return this.truths('temperature', 'oxygen', 'saturation');
  }

  answer(functionCode: number, register: number, quantity: number, pdu: Buffer): TwinReply {
    if (now() - this.lastHeardAt > SLEEPS_AFTER) this.awakeAt = now() + WAKES_IN;
    this.lastHeardAt = now();
    if (now() < this.awakeAt) return undefined;
    if (functionCode === 16) return this.write(register + 1, pdu);
    if (functionCode !== 3) return ILLEGAL_FUNCTION;
    const [first, data] = register + 1 > 9000 ? [9001, this.identity()] : [38, this.values()];
    const [from, to] = [2 * (register + 1 - first), 2 * (register + 1 - first + quantity)];
    return from >= 0 && to > from && to <= data.length ? readAnswer(3, data.subarray(from, to)) : ILLEGAL_ADDRESS;
  }

  private write(register: number, pdu: Buffer): TwinReply {
    if (register !== 9200 || pdu.length !== 8) return ILLEGAL_ADDRESS;
    const address = pdu.readUInt16BE(6);
    if (address < 1 || address > 247) return ILLEGAL_VALUE;
    this.address = address;
    return pdu.subarray(0, 5);
  }

  private identity(): Buffer {
    const data = Buffer.alloc(14);
    data.writeUInt16BE(this.deviceId);
    data.writeUInt32BE(this.serial, 2);
    data.writeUInt16BE(124, 12);
    return data;
  }

  private values(): Buffer {
    return Buffer.concat(
      BLOCKS.map(({ name, parameter, unit }) => {
        const hasFailed = this.hasFault && name !== 'temperature';
        const quality = hasFailed ? ERROR : 0;
        const block = Buffer.alloc(16);
        block.writeFloatBE(hasFailed ? 0 : this.sense(name, 0.0003));
        const words = this.deviceId === RDO_BLUE ? [quality, unit, parameter] : [parameter, unit, quality];
        words.forEach((word, index) => block.writeUInt16BE(word, 4 + 2 * index));
        return block;
      }),
    );
  }
}

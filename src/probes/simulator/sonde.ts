import { type TwinReply, readAnswer, type Variant } from './probe';
import { littleFloats } from './yosemitech';
import { YosemitechModelProbe } from './yosemitech-model';

const BLOCK = 0x2601;
const BLOCK_WORDS = 16;
const BRUSH_FAULT = 0x01;

/** Where a read of two words finds each value, in the order of the manual's block. */
const REGISTERS = {
  oxygen: 0x2601,
  turbidity: 0x2602,
  conductivity: 0x2603,
  ph: 0x2604,
  temperature: 0x2606,
  orp: 0x260b,
  chlorophyll: 0x260c,
  algae: 0x260e,
};
const SENSORS = Object.keys(REGISTERS).filter((name) => name !== 'temperature');

/** The Y4000. `fitted` names its sensors, with commas; without it, it has them all. The others read 0. */
export class Sonde extends YosemitechModelProbe {
  /** One answers its manual's block alone; a later one answers reads of two words, and has its block reordered. */
  firmware: 'manual' | 'later' = 'later';
  /** Set in the first byte of 0x0800, beside the brush's: 0x02 is humidity, 0x04 the supply. */
  faultBits = 0;

  constructor(address: number, { fitted }: Variant) {
    super(address, 'yosemitech-sonde', {
      kindCode: '38',
      warmup: 60,
      refresh: 4,
      quantities: SENSORS.filter((name) => fitted?.split(/\W+/).includes(name) ?? true),
      calibrations: {},
      hasStart: false,
      wiper: { wipe: 0x2f00, interval: 0x0e00 },
      blocks: () => ({}),
    });
  }

  protected override read(register: number, quantity: number): TwinReply {
    const floats = (names: string[]): Buffer => {
      const values = this.values();
      return readAnswer(3, littleFloats(...names.map((name) => values[name] ?? 0)));
    };
    if (register === BLOCK && quantity === BLOCK_WORDS) {
      return floats(this.firmware === 'manual' ? Object.keys(REGISTERS) : Object.keys(REGISTERS).sort());
    }
    const [name] = Object.entries(REGISTERS).find(([, own]) => own === register) ?? [];
    // The first two words of the block are the oxygen on any firmware.
    const isKnown = quantity === 2 && (this.firmware === 'later' || register === BLOCK);
    return name && isKnown ? floats([name]) : super.read(register, quantity);
  }

  protected override block(register: number): Buffer | undefined {
    if (register === 0x1400) return Buffer.from(this.serial, 'latin1');
    if (register === 0x0800) return Buffer.from([this.faultBits | (this.hasFault ? BRUSH_FAULT : 0), 0]);
    return register === 0x0900 ? undefined : super.block(register);
  }
}

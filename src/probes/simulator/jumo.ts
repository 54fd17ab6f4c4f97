import { now } from '../../common/time';
import { oxygenSolubility } from '../../common/water/oxygen';
import {
  type TwinReply,
  ILLEGAL_ADDRESS,
  ILLEGAL_FUNCTION,
  ILLEGAL_VALUE,
  readAnswer,
  SimulatedProbe,
  type Variant,
} from './probe';
import type { Water } from './water';

const STATUS = 0x52;
const COMPENSATION = 0x5d;
const SENSITIVE_TIME = 300;

/** % saturation, mg/L and ppm. */
export function oxygenValues(saturation: number, temperature: number, pressure: number, salinity: number): number[] {
  const oxygen = (saturation / 100) * oxygenSolubility(temperature, pressure, salinity);
  return [saturation, oxygen, oxygen / (0.9985 + 0.00076 * salinity)];
}

export abstract class JumoProbe extends SimulatedProbe {
  protected abstract readonly startCodes: number[];
  protected abstract readonly lastRegister: number;
  /** Whether a request in the first 300 ms disturbs the measurement. */
  protected abstract readonly mindsRequests: boolean;
  /** Milliseconds from a start to its values. */
  measuringTime = SENSITIVE_TIME;
  /** What each measurement ends with, temperature aside. */
  status = 0;
  measurements = 0;
  /** The registers from 0, two bytes each. */
  protected readonly memory: Buffer = Buffer.alloc(2 * 0x63);
  /** Set in every status, beside its fields. */
  protected readonly statusBits: number = 0;
  private running?: { code: number; startedAt: number; isDisturbed: boolean };

  /** The values from 0x0055. */
  protected abstract measure(temperature: number): number[];

  override powerUp(): void {
    this.memory.fill(0);
    [25, 1023, 0].forEach((value, index) => this.memory.writeFloatBE(value, 2 * COMPENSATION + 4 * index));
    this.running = undefined;
  }

  answer(functionCode: number, register: number, quantity: number, pdu: Buffer): TwinReply {
    this.advance();
    if (functionCode === 6) return register === 1 ? this.start(quantity, pdu) : ILLEGAL_ADDRESS;
    if (functionCode !== 3 && functionCode !== 16) return ILLEGAL_FUNCTION;
    const first = functionCode === 3 ? STATUS : COMPENSATION;
    if (quantity === 0 || register < first || register + quantity - 1 > this.lastRegister) return ILLEGAL_ADDRESS;
    if (functionCode === 3) return readAnswer(3, this.memory.subarray(2 * register, 2 * (register + quantity)));
    pdu.copy(this.memory, 2 * register, 6, 6 + 2 * quantity);
    return pdu.subarray(0, 5);
  }

  /** The °C, hPa and g/kg that were last written. */
  protected get compensation(): number[] {
    return [0, 1, 2].map((index) => this.memory.readFloatBE(2 * COMPENSATION + 4 * index));
  }

  private start(code: number, pdu: Buffer): TwinReply {
    if (!this.startCodes.includes(code)) return ILLEGAL_VALUE;
    this.measurements++;
    this.running = { code, startedAt: now(), isDisturbed: false };
    this.memory.writeUInt16BE(0o7777 | this.statusBits, 2 * STATUS);
    return pdu;
  }

  private advance(): void {
    const { running } = this;
    if (!running) return;
    if (now() < running.startedAt + this.measuringTime) {
      running.isDisturbed ||= this.mindsRequests && now() < running.startedAt + SENSITIVE_TIME;
      return;
    }
    const temperature = this.temperature();
    let status = this.statusBits;
    [temperature, ...this.measure(temperature)].forEach((value, field) => {
      // A field that was not asked for stays pending, with whatever it contained.
      const isWanted = (running.code >> field) & 1;
      if (isWanted) this.memory.writeFloatBE(value, 2 * (STATUS + 1) + 4 * field);
      const own = field === 0 ? 0 : this.status || (running.isDisturbed ? 2 : 0);
      status |= (isWanted ? own : 7) << (3 * field);
    });
    this.memory.writeUInt16BE(status, 2 * STATUS);
    this.running = undefined;
  }
}

export class JumoOxygenProbe extends JumoProbe {
  readonly type = 'jumo-oxygen';
  protected readonly startCodes = [3, 7, 11];
  protected readonly lastRegister = 0x62;
  protected readonly mindsRequests = true;

  constructor(address: number, variant: Variant) {
    super(address, variant, 3);
    this.powerUp();
  }

  water(): Water {
    return this.truths('temperature', 'saturation');
  }

  protected measure(temperature: number): number[] {
    const [, pressure, salinity] = this.compensation;
    return oxygenValues(this.sense('saturation', 0.0003), temperature, pressure, salinity);
  }
}

export class JumoTurbidityProbe extends JumoProbe {
  readonly type = 'jumo-turbidity';
  protected readonly startCodes = [1, 3, 5];
  protected readonly lastRegister = 0x58;
  protected readonly mindsRequests = false;

  constructor(address: number, variant: Variant) {
    super(address, variant, 1.5);
  }

  water(): Water {
    return this.truths('temperature', 'turbidity');
  }

  protected measure(): number[] {
    const turbidity = this.sense('turbidity', 0.001);
    return [turbidity, turbidity];
  }
}

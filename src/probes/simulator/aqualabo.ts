import { mean } from '../../common/numbers';
import { practicalSalinity, totalDissolvedSolids } from '../../common/water/conductivity';
import { JumoProbe, oxygenValues } from './jumo';
import { type TwinReply, readAnswer } from './probe';
import { electrodePotential, type Water } from './water';

const IDENTITY = 0x0d00;
const [MEASURING_TIME, COMPENSATION_BITS, AVERAGING] = [0xa4, 0xa6, 0xaa];
const FIRST_COMPENSATION_BIT = 4;

interface AqualaboModel {
  /** Only its beginning is documented, except for the C4E's. */
  description: string;
  serialPrefix: string;
  /** Of its parameters. */
  units: string[];
  quantities: string[];
  measuringTime: number;
  averaging: number;
  compensationBits: number;
  /** `compensation` is the °C, hPa and g/kg in use. */
  parameters(sensed: number[], compensation: number[]): number[];
}

const USUAL = { measuringTime: 500, averaging: 1, compensationBits: 0 };

export const AQUALABO: Record<string, AqualaboModel> = {
  'aqualabo-optod': {
    ...USUAL,
    description: 'ODO / Temp PONSEL',
    serialPrefix: 'SN-PODOA',
    units: ['%Sat', 'mg/L', 'ppm'],
    quantities: ['saturation'],
    compensationBits: 0x60,
    parameters: ([saturation], [temperature, pressure, salinity]) =>
      oxygenValues(saturation, temperature, pressure, salinity),
  },
  'aqualabo-ntu': {
    ...USUAL,
    description: 'Nephelo/Temp PONSEL',
    serialPrefix: 'SN-PNEPA',
    units: ['NTU', 'FNU'],
    quantities: ['turbidity'],
    averaging: 10,
    parameters: ([turbidity]) => [turbidity, turbidity, 0],
  },
  'aqualabo-ph': {
    ...USUAL,
    description: 'pH / Redox/Temp PONSEL',
    serialPrefix: 'SN-PPHRA',
    units: ['pH', 'mV', 'mV'],
    quantities: ['ph', 'orp'],
    parameters: ([ph, orp]) => [ph, orp, electrodePotential(ph)],
  },
  'aqualabo-conductivity': {
    ...USUAL,
    description: 'C4E /Salinite/Temp PONSEL',
    serialPrefix: 'SN-PC4EB',
    units: ['µS/cm', 'g/Kg', 'ppm'],
    quantities: ['conductivity'],
    measuringTime: 460,
    averaging: 10,
    parameters: ([conductivity]) => [
      1000 * conductivity,
      practicalSalinity(Math.max(0, conductivity)),
      totalDissolvedSolids(conductivity, 0.64),
    ],
  },
};

/** A DIGISENS probe: it measures as a JUMO ecoLine does, and can also say who it is and how it is set. */
export class AqualaboProbe extends JumoProbe {
  protected readonly startCodes = Array.from({ length: 15 }, (_, index) => index + 1);
  protected readonly lastRegister = 0x62;
  protected readonly mindsRequests: boolean;
  protected override readonly statusBits = 0x8000;
  description: string;
  serial: string;
  /** How many of its last measurements it averages. */
  averaging: number;
  /** Bits 4, 5 and 6 make it use the written temperature, pressure and salinity. */
  compensationBits: number;
  private history: number[][] = [];

  constructor(
    address: number,
    readonly type: string,
    private readonly model: AqualaboModel,
  ) {
    super(address, {}, 1.5);
    this.mindsRequests = model.quantities.includes('saturation');
    this.description = model.description;
    this.serial = `${model.serialPrefix}-${String(address).padStart(4, '0')}`;
    this.measuringTime = model.measuringTime;
    this.averaging = model.averaging;
    this.compensationBits = model.compensationBits;
    this.powerUp();
  }

  water(): Water {
    return this.truths('temperature', ...this.model.quantities);
  }

  override dip(water: Water, atOnce = false): void {
    super.dip(water, atOnce);
    if (atOnce) this.history = [];
  }

  override hears(address: number): boolean {
    return address === 0xff || super.hears(address);
  }

  override powerUp(): void {
    super.powerUp();
    this.history = [];
  }

  override answer(functionCode: number, register: number, quantity: number, pdu: Buffer): TwinReply {
    const answer = super.answer(functionCode, register, quantity, pdu);
    const [first, block] = register < IDENTITY ? [MEASURING_TIME, this.settings()] : [IDENTITY, this.identity()];
    const [from, to] = [2 * (register - first), 2 * (register - first + quantity)];
    const isInBlock = functionCode === 3 && from >= 0 && to > from && to <= block.length;
    return isInBlock ? readAnswer(3, block.subarray(from, to)) : answer;
  }

  protected measure(temperature: number): number[] {
    const sensed = this.model.quantities.map((name) => this.sense(name, 0.0003));
    this.history = [...this.history, sensed].slice(-this.averaging);
    const averaged = sensed.map((_, index) => mean(this.history.map((values) => values[index])));
    const compensation = [temperature, 1023, 0].map((own, index) =>
      (this.compensationBits >> (FIRST_COMPENSATION_BIT + index)) & 1 ? this.compensation[index] : own,
    );
    return this.model.parameters(averaged, compensation);
  }

  private settings(): Buffer {
    const block = Buffer.alloc(2 * (AVERAGING - MEASURING_TIME + 1));
    block.writeUInt16BE(Math.min(this.measuringTime, 0xffff));
    block.writeUInt16BE(this.compensationBits, 2 * (COMPENSATION_BITS - MEASURING_TIME));
    block.writeUInt16BE(this.averaging, 2 * (AVERAGING - MEASURING_TIME));
    return block;
  }

  private identity(): Buffer {
    const units = ['°C', ...this.model.units].map((unit) => unit.padEnd(6)).join('');
    const versions = '\x03\x01\x03\x01';
    return Buffer.from(this.description.padEnd(32) + this.serial.padEnd(32) + versions + units.padEnd(30), 'latin1');
  }
}

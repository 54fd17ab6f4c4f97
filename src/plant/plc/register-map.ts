import { now } from '../../common/time';
import type { ReceivedReading } from '../incoming/received-reading';
import { FIRST_SLOT_REGISTER, HEARTBEAT_REGISTER, registersOf, SLOT_COUNT_REGISTER, SLOT_SIZE } from './layout';
import type { PlcSettings } from './settings';
import { Slot } from './slot';

const LARGEST_WORD = 0xffff;

/** The registers that a PLC reads. They are worked out at each request, so they cannot go stale. */
export class RegisterMap {
  readonly slots: readonly Slot[];
  readonly size: number;
  private readonly image: Buffer;
  private readonly float = Buffer.alloc(4);
  /** For each place on the wire, the byte of a big-endian float that stands there. */
  private readonly byteOrder: number[];

  constructor(private readonly settings: PlcSettings) {
    this.slots = settings.slots.map((slot) => new Slot(slot, settings.silentAfter));
    this.size = FIRST_SLOT_REGISTER + SLOT_SIZE * this.slots.length;
    this.image = Buffer.alloc(2 * this.size);
    this.image.writeUInt16BE(this.slots.length, 2 * SLOT_COUNT_REGISTER);
    this.byteOrder = [...settings.order].map((letter) => 'ABCD'.indexOf(letter));
  }

  receive(reading: ReceivedReading): void {
    for (const slot of this.slots) slot.receive(reading);
  }

  /** The range must lie inside the map. The bytes are valid until the next call. */
  read(start: number, count: number): Buffer {
    this.image.writeUInt16BE(Math.floor(now() / 1000) & LARGEST_WORD, 2 * HEARTBEAT_REGISTER);
    const slotAt = (register: number): number => Math.floor((register - FIRST_SLOT_REGISTER) / SLOT_SIZE);
    for (let index = Math.max(slotAt(start), 0); index <= slotAt(start + count - 1); index++) this.refresh(index);
    return this.image.subarray(2 * start, 2 * (start + count));
  }

  private refresh(index: number): void {
    const [{ state, age }, registers] = [this.slots[index], registersOf(index)];
    this.float.writeFloatBE(state.value ?? this.settings.substitute);
    this.byteOrder.forEach((byte, place) => (this.image[2 * registers.value + place] = this.float[byte]));
    this.image.writeUInt16BE(state.status, 2 * registers.status);
    this.image.writeUInt16BE(Math.min(Math.floor(age), LARGEST_WORD), 2 * registers.age);
  }
}

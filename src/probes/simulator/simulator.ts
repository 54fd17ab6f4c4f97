import { hasGoodCrc, rtuFrame } from '../../line/modbus/crc';
import { quote, WqError } from '../../common/errors';
import type { Connection, ConnectionListener, Transport } from '../../line/transports/transport';
import { CustomProbe } from './custom';
import type { SimulatedProbe, Variant } from './probe';
import { TWINS } from './twins';
import type { Influence } from './water';

const FIRST_PROBES = ['conductivity', 'oxygen', 'ph', 'jumo-oxygen', 'jumo-turbidity', 'ec-controller'];
const ANY_ADDRESS = 255;
const TURNAROUND = 5;

/** `type` is a node's type without `wq-`, or a model of `wq-probe`. */
export function createProbe(type: string, address: number, variant: Variant = {}): SimulatedProbe {
  if (Object.hasOwn(TWINS, type)) return TWINS[type](address, variant);
  if (variant.profile) return new CustomProbe(address, type, variant);
  throw new WqError('UNSUPPORTED', `the simulator has no ${quote(type)} probe.`);
}

/** What a line with these probes sends back. Replies that overlap garble each other. */
export function respond(probes: Iterable<SimulatedProbe>, frame: Buffer): Buffer | undefined {
  if (frame.length < 8 || !hasGoodCrc(frame)) return undefined;
  const pdu = frame.subarray(1, -2);
  let heard: Buffer | undefined;
  for (const probe of probes) {
    if (probe.offline || !probe.hears(frame[0])) continue;
    const answer = probe.answer(pdu[0], pdu.readUInt16BE(1), pdu.readUInt16BE(3), pdu);
    if (answer === undefined) continue;
    const reply = rtuFrame(frame[0], typeof answer === 'number' ? Buffer.from([pdu[0] | 0x80, answer]) : answer);
    const earlier = heard;
    heard = earlier ? Buffer.from(reply.map((byte, index) => byte & (earlier[index + 1] ?? 0xff))) : reply;
  }
  return heard;
}

/** A line of simulated probes behind the interface of a serial port. It begins with six, at 1 to 6. */
export class Simulator implements Transport {
  readonly label = 'the simulator';
  readonly remote = false;
  private readonly probes = new Set(FIRST_PROBES.map((type, index) => createProbe(type, index + 1)));
  private readonly users = new Map<SimulatedProbe, number>();
  /** What each provided probe was made for. */
  private readonly made = new WeakMap<SimulatedProbe, string>();
  private readonly influences = new Map<number, Set<Influence>>();

  constructor(private readonly characterTime: number) {}

  lineId(): undefined {
    return undefined;
  }

  probeAt(address: number): SimulatedProbe | undefined {
    return [...this.probes].find((probe) => probe.address === address);
  }

  /** Gives a node a probe of its kind, unless another node has the address. Returns the way to let go of it. */
  provide(type: string, address: number, variant: Variant, warmup: number): () => void {
    const order = JSON.stringify([type, variant]);
    const [probe, release] = this.provideDevice(order, address, () => createProbe(type, address, variant));
    if (address === ANY_ADDRESS) this.removeIdleRivals(probe);
    probe.longestWarmup = this.users.get(probe) === 1 ? warmup : Math.min(probe.longestWarmup, warmup);
    probe.immersion.influences = this.influencesAt(address);
    return release;
  }

  /** The same for any device. One that was made for the same `order` is used again. */
  provideDevice(order: string, address: number, create: () => SimulatedProbe): [SimulatedProbe, release: () => void] {
    let probe = this.probeAt(address);
    if (!probe || (!this.users.get(probe) && this.made.get(probe) !== order)) {
      if (probe) this.probes.delete(probe);
      probe = create();
      this.probes.add(probe);
      this.made.set(probe, order);
    }
    const provided = probe;
    this.users.set(provided, (this.users.get(provided) ?? 0) + 1);
    const release = (): void => {
      const left = (this.users.get(provided) ?? 1) - 1;
      if (left > 0) this.users.set(provided, left);
      else this.users.delete(provided);
    };
    return [provided, release];
  }

  /** Lets something change the water of a node's probe. Returns the way to end that. */
  influence(address: number, influence: Influence): () => void {
    const influences = this.influencesAt(address).add(influence);
    return () => void influences.delete(influence);
  }

  open(listener: ConnectionListener): Promise<Connection> {
    const timers = new Set<NodeJS.Timeout>();
    return Promise.resolve({
      write: (frame) => {
        const reply = respond(this.probes, frame);
        if (!reply) return;
        const delay = (frame.length + reply.length) * this.characterTime + TURNAROUND;
        const timer = setTimeout(() => {
          timers.delete(timer);
          listener.data(reply);
        }, delay);
        timers.add(timer);
      },
      close: () => Promise.resolve(timers.forEach(clearTimeout)),
    });
  }

  private influencesAt(address: number): Set<Influence> {
    const influences = this.influences.get(address) ?? new Set();
    this.influences.set(address, influences);
    return influences;
  }

  /** Many probes answer at 255 beside their own address, so an installer would leave those off the line. */
  private removeIdleRivals(probe: SimulatedProbe): void {
    for (const other of this.probes) {
      if (other !== probe && other.hears(probe.address) && !this.users.has(other)) this.probes.delete(other);
    }
  }
}

import { PROFILE_MODELS } from '../../src/probes/devices/models';
import { createProbe, respond } from '../../src/probes/simulator/simulator';
import { hex } from './bytes';

export const CHARACTER = 10_000 / 9600;
const TURNAROUND = 5;

/** A probe without noise, settled in this water. */
export function probeIn(type, address, water = {}, variant = {}) {
  const model = PROFILE_MODELS.find(({ id }) => id === type);
  const profile = model && JSON.stringify({ ...model.profile, setAddress: model.setAddress });
  const probe = createProbe(type, address, model ? { profile } : variant);
  probe.isNoisy = false;
  probe.dip({ temperature: 20, ...water }, true);
  return probe;
}

/**
 * An RS-485 line at 9600 baud on the test's clock. `tamper(request, reply)` may return what is delivered instead of the
 * reply: bytes, a list of [milliseconds after the usual time, bytes], or null for nothing.
 */
export class FakeLine {
  requests = [];
  tamper = undefined;
  /** Return true to lose a request before any probe hears it. */
  swallow = undefined;
  /** Why it cannot be opened. */
  refusal = undefined;
  opens = 0;
  listener = undefined;
  lastByteAt = -Infinity;
  private timers = new Set();

  constructor(public probes = []) {}

  async open(listener) {
    if (this.refusal) throw new Error(this.refusal);
    if (this.listener) throw new Error('the port is busy.');
    this.opens++;
    this.listener = listener;
    return { write: (frame) => this.hear(frame), close: async () => void (this.listener = undefined) };
  }

  unplug(cause = 'the port was lost.') {
    this.refusal = 'the port does not exist.';
    this.listener?.lost(cause);
  }

  deliver(chunk, delay = 0) {
    const timer = setTimeout(() => {
      this.timers.delete(timer);
      this.lastByteAt = performance.now();
      this.listener?.data(chunk);
    }, Math.ceil(delay));
    this.timers.add(timer);
  }

  /** The requests whose hex starts so. */
  sent(prefix = '') {
    return this.requests.filter((request) => request.hex.startsWith(prefix));
  }

  get writes() {
    return this.requests.filter(({ frame }) => frame[1] === 16 && frame[5] > 0 && frame[2] > 0);
  }

  clearTimers() {
    this.timers.forEach(clearTimeout);
  }

  private hear(frame) {
    const at = performance.now();
    this.requests.push({ at, frame, hex: hex(frame), silence: at - this.lastByteAt });
    if (this.swallow?.(frame)) return;
    const reply = respond(this.probes, frame);
    const changed = this.tamper?.(frame, reply);
    const delivered = changed === undefined ? reply : changed;
    if (!delivered) return;
    const usual = (frame.length + (reply?.length ?? 0)) * CHARACTER + TURNAROUND;
    for (const [delay, chunk] of Buffer.isBuffer(delivered) ? [[0, delivered]] : delivered) {
      if (chunk) this.deliver(chunk, usual + delay);
    }
  }
}

/** Tampers with the first `times` requests whose hex starts with `prefix`. */
export function onRequest(prefix, change, times = Infinity) {
  return (request, reply) => (hex(request).startsWith(prefix) && times-- > 0 ? change(reply, request) : undefined);
}

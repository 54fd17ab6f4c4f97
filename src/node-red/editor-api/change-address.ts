import { Endpoint } from '../../line/master/endpoint';
import { deviceFor } from '../../probes/devices/catalogue';
import type { Device } from '../../probes/devices/device';
import { otherKind } from '../../probes/devices/recognition';
import { AddressMove } from '../../probes/commands/set-address';
import type { Bus } from '../../probes/sensors/bus';
import { DriverState } from '../../probes/sensors/driver-state';
import { sameId } from '../../probes/sensors/probe';
import { hasCode, quote, WqError } from '../../common/errors';
import { ADDRESS, type Fields } from '../../common/fields';
import { now, sleepUntil } from '../../common/time';
import { deployedSensors } from '../sensor/deployed-sensors';
import type { FormSettings } from './form-settings';
import type { SendEvent } from './protocol';

const POWER_CYCLE_WAIT = 5 * 60_000;
const LOOK_EVERY = 1000;

/** Gives the probe that a form describes the `address` of the request. */
export class ChangeAddress {
  private readonly device: Device;
  private readonly from: number;

  constructor(
    private readonly form: FormSettings,
    private readonly body: Fields,
  ) {
    this.device = deviceFor((form.type ?? '').replace(/^wq-/, ''), form.fields);
    this.from = form.fields.number('address', ADDRESS) ?? form.fields.missing('address');
  }

  async run(bus: Bus, signal: AbortSignal, send: SendEvent): Promise<void> {
    const { device, form, body } = this;
    const memory = new DriverState(temporaryQuirks(), () => undefined);
    const move = new AddressMove(bus, device, () => device.configure(form.fields), memory, body);
    if (move.address === this.from) body.refuse(`the probe has address ${this.from} already.`);
    const old = Endpoint.urgent(bus.master, this.from, signal);
    memory.identity = (await device.identify?.(old, memory)) ?? {};
    const misfit = otherKind(memory.identity, device);
    if (misfit) throw new WqError('BAD_CONFIG', `the device at address ${this.from} ${misfit}`);
    const [probeId, { serial }] = [form.fields.text('probeId'), memory.identity];
    if (device.hasSerialNumber && probeId !== undefined && !sameId(probeId, serial)) {
      form.fields.refuse(
        `the probe at address ${this.from} is ${quote(serial)}, but the node is for ${quote(probeId)}.`,
      );
    }

    const node = this.runningNode(bus);
    const command = (): Promise<unknown> | undefined => node?.({ command: 'setAddress', address: move.address });
    try {
      if (node) await command();
      else {
        await move.requireSafe(old);
        await move.verify(old, await move.write(old));
      }
    } catch (error) {
      if (!(error instanceof WqError) || error.data.reason !== 'needs-power-cycle') throw error;
      send({ event: 'powerCycle' });
      await waitForArrival(move, old);
      await command();
    }
    if (!node) await move.save(old);
    send({ event: 'moved', address: move.address });
  }

  /**
   * A running node takes its correction and its hold along, and records the change. One that merely names the same
   * address is left alone, because its own probe may only be unplugged.
   */
  private runningNode(bus: Bus): ((payload: object) => Promise<unknown>) | undefined {
    const node = deployedSensors().get(this.form.id);
    const sensor = node?.sensor;
    const isSame = sensor?.bus === bus && sensor.device === this.device && sensor.probe.address === this.from;
    return node && isSame ? (payload) => node.command(payload) : undefined;
  }
}

function temporaryQuirks(): ConstructorParameters<typeof DriverState>[0] {
  const names = new Set<string>();
  return () => ({
    has: (name) => names.has(name),
    learn: (name) => void names.add(name),
    forget: (name) => void names.delete(name),
  });
}

async function waitForArrival(move: AddressMove, old: Endpoint): Promise<void> {
  for (const deadline = now() + POWER_CYCLE_WAIT; now() < deadline;) {
    await sleepUntil(now() + LOOK_EVERY, old.signal);
    try {
      if (await move.hasArrived(old)) return;
    } catch (error) {
      // The adapter may be on the same supply, and a probe that is starting may answer badly.
      if (!hasCode(error, 'BUS_DOWN', 'BAD_REPLY', 'EXCEPTION')) throw error;
    }
  }
  throw new WqError(
    'VERIFY_FAILED',
    `the probe has not answered at address ${move.address} within 5 minutes. It may still move there at its next power cycle. Switch it off and on, and look for it with Find probes.`,
  );
}

import type { Device, Driver } from '../devices/device';
import { otherBuild, otherKind } from '../devices/recognition';
import type { Endpoint } from '../../line/master/endpoint';
import { quote, WqError } from '../../common/errors';
import type { DriverState } from './driver-state';
import type { Lifecycle } from './lifecycle';
import type { SwapWatch } from './swap-watch';

export function sameId(a: string, b: string | undefined): boolean {
  return a.toLowerCase() === b?.toLowerCase();
}

/** Finds out which probe is at an address, and whether it suits the node that asks. */
export class Identifier {
  constructor(
    private readonly device: Device,
    private readonly lifecycle: Lifecycle,
    private readonly memory: DriverState,
    private readonly swaps: SwapWatch,
    private readonly identified: () => void,
  ) {}

  /** Whether asking would tell anything: some probes have no identity. */
  get canAsk(): boolean {
    const { device, lifecycle, memory } = this;
    const hasNone = device.mayLackIdentity && lifecycle.isIdentified && memory.identity.serial === undefined;
    return device.identify !== undefined && !hasNone;
  }

  /** Asks the probe who it is, and refuses one that is not what the node expects. */
  async identify(endpoint: Endpoint, probeId?: string, driver?: Driver): Promise<void> {
    if (this.canAsk) await this.readIdentity(endpoint);
    this.lifecycle.on('identify');
    this.identified();
    this.swaps.serialWasRead();
    const mismatch = this.mismatch(probeId, driver);
    if (mismatch) throw wrongProbe(endpoint, mismatch);
  }

  /** Why the probe that was last identified does not suit a node, if it does not. */
  mismatch(probeId?: string, driver?: Driver): string | undefined {
    const { device } = this;
    const { identity } = this.memory;
    if (probeId === undefined || !device.hasSerialNumber || sameId(probeId, identity.serial)) {
      return driver && otherBuild(identity, device, driver);
    }
    const { serial } = identity;
    const found = serial === undefined ? 'gives no serial number' : `has serial number ${quote(serial)}`;
    return `${found}, but probeId is ${quote(probeId)}. Put that probe back, or change probeId.`;
  }

  /** After a swap or an outage, nothing that was known of the probe's state is valid. */
  startOver(event: 'swap' | 'lose'): void {
    this.lifecycle.on(event);
    this.memory.dropNotes();
    this.swaps.forgetSamples();
  }

  private async readIdentity(endpoint: Endpoint): Promise<void> {
    const { device, memory } = this;
    this.swaps.isDoubted = true;
    const identity = (await device.identify?.(endpoint, memory)) ?? {};
    const isAnother = identity.serial !== memory.identity.serial;
    const wrongKind = otherKind(identity, device);
    memory.identity = identity;
    if (isAnother) this.startOver('swap');
    if (!wrongKind) return;
    this.lifecycle.on('refuse');
    throw wrongProbe(endpoint, wrongKind);
  }
}

function wrongProbe({ places }: Endpoint, problem: string): WqError {
  return new WqError('BAD_CONFIG', `${places[0]} ${problem}`, { places });
}

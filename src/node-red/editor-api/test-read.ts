import type { NodeAPI } from 'node-red';
import { deviceFor, DEVICES } from '../../probes/devices/catalogue';
import { readProfile } from '../../probes/devices/custom/read-profile';
import { readWords } from '../../probes/devices/custom/read-words';
import type { Device } from '../../probes/devices/device';
import type { Compensator } from '../../probes/sensors/compensation';
import type { Probe } from '../../probes/sensors/probe';
import { Sensor, type SensorListener } from '../../probes/sensors/sensor';
import { readSensorSettings, type SensorSettings } from '../../probes/sensors/settings';
import type { Bus } from '../../probes/sensors/bus';
import { quote, WqError } from '../../common/errors';
import { type Fields, isBlank } from '../../common/fields';
import { now } from '../../common/time';
import { CompensationInputs } from '../compensation-inputs';
import type { Tell } from './protocol';
import type { TypedSettings } from './typed-settings';

const ignore = (): void => undefined;

/** One reading with the settings of a form. It shares a deployed probe's warm-up, and changes nothing for its nodes. */
export class TestRead {
  private readonly device: Device;
  private readonly fields: Fields;
  private readonly settings: SensorSettings;
  private readonly compensator: Compensator;

  /** Throws if the node would refuse these settings. */
  constructor(
    private readonly RED: NodeAPI,
    private readonly typed: TypedSettings,
  ) {
    const type = DEVICES.find((each) => `wq-${each.type}` === typed.type)?.type;
    if (!type) throw new WqError('BAD_INPUT', `sensor.type must be a sensor node's type, not ${quote(typed.type)}.`);
    const device = (this.device = deviceFor(type, typed.fields));
    // A probe keeps the wiper's interval, and a test must leave nothing behind.
    this.fields = withVariablesAsNumbers(typed, device).with({ wipeInterval: undefined });
    this.settings = { ...readSensorSettings(this.fields, device), interval: 0 };
    this.compensator = this.compensatorFor(this.fields);
  }

  /** A simulator makes a new probe for a sensor that finds none to its liking, which must not befall a deployed one. */
  suitsSimulator(bus: Bus): boolean {
    const { address, driver } = this.settings;
    const variant = JSON.stringify(driver.variant);
    const users = [...(this.deployedProbe(bus)?.users ?? [])];
    return users.length > 0
      ? users.some(({ settings }) => JSON.stringify(settings.driver.variant) === variant)
      : bus.probesAt(address).length > 0;
  }

  async run(bus: Bus, signal: AbortSignal, tell: Tell): Promise<void> {
    const deployed = this.deployedProbe(bus);
    const compensator = await this.compensatorBeside(deployed, tell);
    signal.throwIfAborted();
    const sensor = this.attach(bus, this.settingsBeside(deployed, tell), compensator, tell);
    const close = (): void => void sensor.close().catch((error: unknown) => bus.store.warn(error));
    signal.addEventListener('abort', close, { once: true });

    const { probe } = sensor;
    try {
      // A read spares a silent probe for up to 15 s, but whoever tests again has just mended something.
      if (bus.master.health(probe.address).nextAttemptAt > now()) await probe.info(signal, sensor.settings);
      tell({ event: 'reading', reading: await sensor.read() });
      if (!('profile' in this.device.settings)) return;
      const profile = readProfile(this.fields.raw('profile'));
      const endpoint = probe.commandEndpoint(signal);
      const replies = await readWords(endpoint, profile);
      await endpoint.confirmReplies();
      tell({ event: 'words', profile, replies });
    } finally {
      // A read that is cut short leaves a stopped probe running.
      if (signal.aborted) await probe.sampler.whileAwake(probe.signal, () => Promise.resolve());
    }
  }

  private deployedProbe(bus: Bus): Probe | undefined {
    return bus.probesAt(this.settings.address).find(({ device }) => device === this.device);
  }

  private compensatorFor(fields: Fields): Compensator {
    return new CompensationInputs(this.RED, this.typed.deployed, fields, this.device).compensator;
  }

  /** The longest hold-off counts for all users of a probe, and so does a label, which chooses the stored correction. */
  private settingsBeside(deployed: Probe | undefined, tell: Tell): SensorSettings {
    if (!deployed) return this.settings;
    const settings = { ...this.settings, holdOff: 0 };
    if (this.device.hasSerialNumber || deployed.label === settings.probeId) return settings;
    tell({ event: 'note', note: 'deployedProbeId' });
    return { ...settings, probeId: deployed.label };
  }

  /** The probe keeps a temperature that it is sent, and a node that sends none would go on measuring with it. */
  private async compensatorBeside(deployed: Probe | undefined, tell: Tell): Promise<Compensator> {
    const sendsTemperature = async (compensator: Compensator): Promise<boolean> =>
      (await compensator.current()).values.temperature !== undefined;
    if (!deployed || !(await sendsTemperature(this.compensator))) return this.compensator;
    const others = [...deployed.users].filter((user) => user instanceof Sensor);
    const sending = await Promise.all(others.map(({ compensator }) => sendsTemperature(compensator)));
    if (!sending.includes(false)) return this.compensator;
    tell({ event: 'note', note: 'temperatureNotSent' });
    return this.compensatorFor(this.fields.with({ temperature: undefined }));
  }

  private attach(bus: Bus, settings: SensorSettings, compensator: Compensator, tell: Tell): Sensor {
    const listener: SensorListener = {
      warmingUp(until) {
        if (until > now()) tell({ event: 'warmup', milliseconds: until - now() });
      },
      reading: ignore,
      trouble: ignore,
      progress: ignore,
      connected: ignore,
      changed: ignore,
    };
    const simulated = bus.simulator?.probeAt(settings.address);
    const longestWarmup = simulated?.longestWarmup ?? Infinity;
    const sensor = new Sensor(bus, this.device, settings, compensator, listener);
    // The simulator has just fitted its probe to this sensor's warm-up.
    if (simulated) simulated.longestWarmup = longestWarmup;
    return sensor;
  }
}

/** A node that is not deployed has no environment to look in, but the request brings one. */
function withVariablesAsNumbers(typed: TypedSettings, device: Device): Fields {
  let { fields } = typed;
  for (const name of device.compensations) {
    const variable = fields.text(`${name}Type`)?.toLowerCase() === 'env' ? fields.text(name) : undefined;
    const value = variable && typed.variable(variable);
    if (!isBlank(value)) fields = fields.with({ [name]: value, [`${name}Type`]: 'num' });
  }
  return fields;
}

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
import { CompensationInputs } from '../sensor/compensation-inputs';
import type { SendEvent } from './protocol';
import type { FormSettings } from './form-settings';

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
    private readonly form: FormSettings,
  ) {
    const type = DEVICES.find((each) => `wq-${each.type}` === form.type)?.type;
    if (!type) throw new WqError('BAD_INPUT', `sensor.type must be a sensor node's type, not ${quote(form.type)}.`);
    const device = (this.device = deviceFor(type, form.fields));
    // A probe keeps the wiper's interval, and a test must leave nothing behind.
    this.fields = withVariablesAsNumbers(form, device).with({ wipeInterval: undefined });
    this.settings = { ...readSensorSettings(this.fields, device), interval: 0 };
    this.compensator = this.compensatorFor(this.fields);
  }

  /** A simulator replaces a probe that does not suit a new sensor. That must not happen to a deployed node's probe. */
  canShareSimulator(bus: Bus): boolean {
    const { address, driver } = this.settings;
    const variant = JSON.stringify(driver.variant);
    const users = [...(this.deployedProbe(bus)?.users ?? [])];
    return users.length > 0
      ? users.some(({ settings }) => JSON.stringify(settings.driver.variant) === variant)
      : bus.probesAt(address).length > 0;
  }

  async run(bus: Bus, signal: AbortSignal, send: SendEvent): Promise<void> {
    const deployed = this.deployedProbe(bus);
    const compensator = await this.compensatorBeside(deployed, send);
    signal.throwIfAborted();
    const sensor = this.attach(bus, this.settingsBeside(deployed, send), compensator, send);
    const close = (): void => void sensor.close().catch((error: unknown) => bus.store.warn(error));
    signal.addEventListener('abort', close, { once: true });

    const { probe } = sensor;
    try {
      // A silent probe is normally left alone for up to 15 s, but a user who tests again has just repaired something.
      if (bus.master.health(probe.address).nextAttemptAt > now()) await probe.info(signal, sensor.settings);
      send({ event: 'reading', reading: await sensor.read() });
      if (!('profile' in this.device.settings)) return;
      const profile = readProfile(this.fields.raw('profile'));
      const endpoint = probe.commandEndpoint(signal);
      const replies = await readWords(endpoint, profile);
      await endpoint.confirmReplies();
      send({ event: 'words', profile, replies });
    } finally {
      // A read that is cut short leaves a stopped probe running.
      if (signal.aborted) await probe.sampler.whileAwake(probe.signal, () => Promise.resolve());
    }
  }

  private deployedProbe(bus: Bus): Probe | undefined {
    return bus.probesAt(this.settings.address).find(({ device }) => device === this.device);
  }

  private compensatorFor(fields: Fields): Compensator {
    return new CompensationInputs(this.RED, this.form.deployed, fields, this.device).compensator;
  }

  /** A test must not change the `holdOff` of a deployed probe, or the label that chooses its stored correction. */
  private settingsBeside(deployed: Probe | undefined, send: SendEvent): SensorSettings {
    if (!deployed) return this.settings;
    const settings = { ...this.settings, holdOff: 0 };
    if (this.device.hasSerialNumber || deployed.label === settings.probeId) return settings;
    send({ event: 'note', note: 'deployedProbeId' });
    return { ...settings, probeId: deployed.label };
  }

  /** The probe keeps a temperature that it is sent, and a node that sends none would go on measuring with it. */
  private async compensatorBeside(deployed: Probe | undefined, send: SendEvent): Promise<Compensator> {
    const sendsTemperature = async (compensator: Compensator): Promise<boolean> =>
      (await compensator.current()).values.temperature !== undefined;
    if (!deployed || !(await sendsTemperature(this.compensator))) return this.compensator;
    const others = [...deployed.users].filter((user) => user instanceof Sensor);
    const sending = await Promise.all(others.map(({ compensator }) => sendsTemperature(compensator)));
    if (!sending.includes(false)) return this.compensator;
    send({ event: 'note', note: 'temperatureNotSent' });
    return this.compensatorFor(this.fields.with({ temperature: undefined }));
  }

  private attach(bus: Bus, settings: SensorSettings, compensator: Compensator, send: SendEvent): Sensor {
    const listener: SensorListener = {
      warmingUp(until) {
        if (until > now()) send({ event: 'warmup', milliseconds: until - now() });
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
function withVariablesAsNumbers(form: FormSettings, device: Device): Fields {
  let { fields } = form;
  for (const name of device.compensations) {
    const variable = fields.text(`${name}Type`)?.toLowerCase() === 'env' ? fields.text(name) : undefined;
    const value = variable && form.variable(variable);
    if (!isBlank(value)) fields = fields.with({ [name]: value, [`${name}Type`]: 'num' });
  }
  return fields;
}

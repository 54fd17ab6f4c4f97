import { ALARM_SETTINGS } from '../src/plant/alarm/settings';
import { CONTROL_SETTINGS } from '../src/plant/control/settings';
import { DEVICES, MODEL } from '../src/probes/devices/catalogue';
import type { Device } from '../src/probes/devices/device';
import type { DeviceFacts, ModelDeclaration, NodeDeclaration } from '../src/browser/editor/declaration';
import { EXPORT_SETTINGS } from '../src/plant/export/settings';
import { RELAY_SETTINGS } from '../src/plant/relay/settings';
import { PLC_SETTINGS } from '../src/plant/plc/settings';
import { BUS_SETTINGS } from '../src/line/master/settings';
import { sensorSettingsOf } from '../src/probes/sensors/settings';
import { BUS, NAME, type Setting, type Settings } from '../src/common/settings/setting';

const BEFORE_A_MODEL: Settings = { name: NAME, group: sensorSettingsOf(DEVICES[0]).group, bus: BUS, model: MODEL };

/** Each setting once, after the one that it follows where it first occurs. */
function merged(all: Settings[]): Settings {
  const entries: [string, Setting][] = [];
  for (const settings of all) {
    let place = 0;
    for (const [name, setting] of Object.entries(settings)) {
      const known = entries.findIndex(([other]) => other === name);
      if (known < 0) entries.splice(place, 0, [name, setting]);
      else if (entries[known][1].kind !== setting.kind) throw new Error(`Two models disagree on the kind of ${name}.`);
      place = (known < 0 ? place : known) + 1;
    }
  }
  return Object.fromEntries(entries);
}

function factsOf({ addressChange, settings, kinds }: Device): DeviceFacts {
  return { canChangeAddress: addressChange !== undefined || 'profile' in settings, isRecognised: kinds !== undefined };
}

function withModels(devices: Device[]): NodeDeclaration {
  const models: Record<string, ModelDeclaration> = {};
  for (const device of devices) {
    const { model = '', label, evidence } = device;
    models[model] = {
      label,
      evidence,
      ...factsOf(device),
      settings: { ...BEFORE_A_MODEL, ...sensorSettingsOf(device) },
    };
  }
  const settings = merged([BEFORE_A_MODEL, ...Object.values(models).map((model) => model.settings)]);
  return { isSensor: true, settings, models };
}

/** By node type. */
export const NODE_DECLARATIONS: Readonly<Record<string, NodeDeclaration>> = {
  'wq-bus': { isConfig: true, settings: BUS_SETTINGS },
  ...Object.fromEntries(
    DEVICES.filter(({ model }) => !model).map((device) => [
      `wq-${device.type}`,
      { isSensor: true, label: device.label, ...factsOf(device), settings: sensorSettingsOf(device) },
    ]),
  ),
  'wq-probe': withModels(DEVICES.filter(({ model }) => model)),
  'wq-bus-tool': { settings: { name: NAME, bus: BUS } },
  'wq-alarm': { settings: ALARM_SETTINGS },
  'wq-relay': { settings: RELAY_SETTINGS },
  'wq-plc': { settings: PLC_SETTINGS },
  'wq-control': { settings: CONTROL_SETTINGS },
  'wq-export': { settings: EXPORT_SETTINGS },
};

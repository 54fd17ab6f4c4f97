import { readSettings } from '../../common/settings/read';
import type { ChoiceSetting } from '../../common/settings/setting';
import { quote } from '../../common/errors';
import type { Fields } from '../../common/fields';
import { custom, deviceOfModel } from './custom/device';
import type { Device } from './device';
import { aqualaboConductivity } from './digisens/aqualabo-conductivity';
import { aqualaboPh } from './digisens/aqualabo-ph';
import { jumoOxygen } from './digisens/jumo-oxygen';
import { jumoTurbidity } from './digisens/jumo-turbidity';
import { ecController } from './ec-controller';
import { hamiltonOxygen, hamiltonPh } from './hamilton/arc';
import { insituRdo } from './insitu-rdo';
import { PROFILE_MODELS } from './models';
import { describeFactorySettings } from './origin';
import { algae } from './yosemitech/algae';
import { ammonium } from './yosemitech/ammonium';
import { chlorophyll } from './yosemitech/chlorophyll';
import { cod } from './yosemitech/cod';
import { conductivity } from './yosemitech/conductivity';
import { depth } from './yosemitech/depth';
import { oxygen } from './yosemitech/oxygen';
import { ph } from './yosemitech/ph';
import { sonde } from './yosemitech/sonde';
import { turbidity } from './yosemitech/turbidity';

export const DEVICES: readonly Device[] = [
  conductivity,
  oxygen,
  ph,
  jumoOxygen,
  jumoTurbidity,
  ecController,
  turbidity,
  chlorophyll,
  algae,
  cod,
  ammonium,
  depth,
  sonde,
  aqualaboPh,
  aqualaboConductivity,
  hamiltonOxygen,
  hamiltonPh,
  insituRdo,
  ...PROFILE_MODELS.map(deviceOfModel),
  custom,
];

const MODELS = DEVICES.filter(({ model }) => model !== undefined);

/** The setting of `wq-probe` that chooses among its devices. */
export const MODEL: ChoiceSetting = {
  kind: 'choice',
  label: 'Model',
  icon: 'list',
  hint: 'If your probe is not in the list, choose the custom profile.',
  choices: MODELS.map(({ model = '' }) => model),
  names: Object.fromEntries(MODELS.map(({ model = '', label }) => [model, label])),
  about: Object.fromEntries(
    MODELS.flatMap(({ model = '', factory }) => (factory ? [[model, describeFactorySettings(factory)]] : [])),
  ),
  isRequired: true,
};

/** The device that a node of this type (without `wq-`) reads with these settings. */
export function deviceFor(type: string, settings: Fields): Device {
  const ofType = DEVICES.filter((device) => device.type === type);
  const { model } = ofType.some((device) => device.model) ? readSettings({ model: MODEL }, settings) : {};
  return (
    ofType.find((device) => device.model === model) ??
    settings.refuse(`there is no sensor node ${quote(`wq-${type}`)}.`)
  );
}

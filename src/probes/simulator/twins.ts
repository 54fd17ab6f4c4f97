import { AQUALABO, AqualaboProbe } from './aqualabo';
import { ConductivityProbe } from './conductivity';
import { CustomProbe } from './custom';
import { EcController } from './ec-controller';
import { HamiltonProbe } from './hamilton';
import { InSituProbe } from './insitu';
import { JumoOxygenProbe, JumoTurbidityProbe } from './jumo';
import { OxygenProbe } from './oxygen';
import { PhProbe } from './ph';
import type { SimulatedProbe, Variant } from './probe';
import { Sonde } from './sonde';
import { YosemitechModelProbe } from './yosemitech-model';
import { YOSEMITECH } from './yosemitech-models';

type Twin = (address: number, variant: Variant) => SimulatedProbe;

function family<Model>(
  Probe: new (address: number, type: string, model: Model) => SimulatedProbe,
  models: Record<string, Model>,
): Record<string, Twin> {
  return Object.fromEntries(
    Object.entries(models).map(([type, model]) => [type, (address: number) => new Probe(address, type, model)]),
  );
}

/** The simulated probes that are not made from a model's profile, by its node's type without `wq-`, or by its model. */
export const TWINS: Readonly<Record<string, Twin>> = {
  conductivity: (address, variant) => new ConductivityProbe(address, variant),
  oxygen: (address, variant) => new OxygenProbe(address, variant),
  ph: (address, variant) => new PhProbe(address, variant),
  'jumo-oxygen': (address, variant) => new JumoOxygenProbe(address, variant),
  'jumo-turbidity': (address, variant) => new JumoTurbidityProbe(address, variant),
  'ec-controller': (address, variant) => new EcController(address, variant),
  ...family(YosemitechModelProbe, YOSEMITECH),
  'yosemitech-sonde': (address, variant) => new Sonde(address, variant),
  ...family(AqualaboProbe, AQUALABO),
  'hamilton-oxygen': (address) => new HamiltonProbe(address, 'hamilton-oxygen'),
  'hamilton-ph': (address) => new HamiltonProbe(address, 'hamilton-ph'),
  'insitu-rdo': (address) => new InSituProbe(address),
  custom: (address, variant) => new CustomProbe(address, 'custom', variant),
};

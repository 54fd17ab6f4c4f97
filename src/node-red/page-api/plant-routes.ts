import { quote } from '../../common/errors';
import { Fields } from '../../common/fields';
import { deployedAlarms } from '../alarm/deployed-alarms';
import { deployedControls } from '../control/deployed-controls';
import { historyProblem } from '../history';
import { relayFaults } from '../relay/relay-faults';
import { accessOf } from './access';
import { Refusal } from './answers';
import type { Alarms, StationStatus } from './plant-protocol';
import { listedAlarms, listedControls } from './plant-summary';
import type { Access } from './protocol';
import type { Router } from './router';

const KINDS = { alarm: deployedAlarms, control: deployedControls };

export function registerPlantRoutes({ get, post }: Router): void {
  get('/alarms', (): Alarms => ({ alarms: listedAlarms() }));
  get('/controls', () => ({ controls: listedControls() }));
  get('/status', (request): StationStatus & { access: Access } => ({
    access: accessOf(request),
    time: Date.now(),
    alarms: listedAlarms().filter(({ active, acknowledged }) => active || !acknowledged),
    controls: listedControls(),
    relayFaults: relayFaults(),
    historyProblem: historyProblem(),
  }));

  for (const [kind, deployed] of Object.entries(KINDS)) {
    post(`/${kind}s/:id/command`, ({ params: { id } }, body) => {
      const node = deployed().get(String(id));
      if (!node) throw new Refusal('NOT_FOUND', `no ${kind} node with the id ${quote(id)} is deployed.`);
      const args = new Fields(body, 'BAD_INPUT');
      if (args.text('command') === undefined) args.missing('command');
      return node.command(body);
    });
  }
}

// What a node's .html can add to its form, by `oneditprepare: WaterQuality.openFormWith('name')`.
import { addAlarmForm } from './alarm-form';
import { addControlForm } from './control-form';
import type { Form } from './form';
import { addMembraneHint } from './membrane-hint';
import { addPlcForm } from './plc-form';
import { addPortList } from './port-list';
import { addProfileForm } from './profile/profile-form';
import { addRelayForm } from './relay-form';

export const EXTENSIONS = {
  alarm: addAlarmForm,
  control: addControlForm,
  membrane: addMembraneHint,
  plc: addPlcForm,
  ports: addPortList,
  profile: addProfileForm,
  relay: addRelayForm,
  // For a device that ignores the question of a quick scan.
  thoroughScan: (form) => void form.root.find('.wq-thorough').prop('checked', true),
} satisfies Record<string, (form: Form) => void>;

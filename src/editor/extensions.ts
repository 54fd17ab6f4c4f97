// What a node's .html can add to its form, by `oneditprepare: WaterQuality.openFormWith('name')`.
import { addAlarmForm } from './alarm-form';
import type { Form } from './form';
import { addMembraneHint } from './membrane-hint';
import { addPortList } from './port-list';

export const EXTENSIONS = {
  alarm: addAlarmForm,
  membrane: addMembraneHint,
  ports: addPortList,
} satisfies Record<string, (form: Form) => void>;

import type { NamedSetting } from './declaration';
import { describeEvidence } from '../../probes/devices/origin';
import { chosen, modelOf, placeholderOf, type Values } from './settings';

function hintOf(type: string, setting: NamedSetting, values: Values): string {
  const about = setting.kind === 'choice' && setting.about?.[chosen(type, setting.name, values) ?? ''];
  const model = setting.name === 'model' && modelOf(type, values);
  return [about, model && describeEvidence(model.evidence), setting.hint].filter(Boolean).join(' ');
}

/** Puts a setting's label, unit, default and hint into its row. */
export function writeRowText(row: JQuery, type: string, setting: NamedSetting, values: Values): void {
  const control = row.children('.wq-control');
  row.children('label').children('span').text(setting.label);
  row.find('.wq-about').text(hintOf(type, setting, values));
  control.find('input[type="text"]').attr('placeholder', placeholderOf(setting));
  if ('unit' in setting) control.children('.wq-unit').text(setting.unit ?? '');
  if (setting.kind === 'boolean') control.find('.wq-check > span').text(setting.check);
}

// Rules that span several settings of a node. They are the runtime's own, so the editor says the same.
import { readAlarmSettings } from '../../plant/alarm/settings';
import { readControlSettings } from '../../plant/control/settings';
import { readExportSettings } from '../../plant/export/settings';
import { readPlcSettings } from '../../plant/plc/settings';
import { readRelaySettings } from '../../plant/relay/settings';
import { WqError } from '../../common/errors';
import { Fields } from '../../common/fields';
import { isVariable, type Values } from './settings';

const READERS: Partial<Record<string, (fields: Fields) => unknown>> = {
  'wq-alarm': readAlarmSettings,
  'wq-control': readControlSettings,
  'wq-export': readExportSettings,
  'wq-plc': readPlcSettings,
  'wq-relay': readRelaySettings,
};

/** The runtime's reason for refusing what `read` reads, if it would. */
export function refusalOf(read: () => unknown): WqError | undefined {
  try {
    read();
    return undefined;
  } catch (error) {
    if (error instanceof WqError) return error;
    throw error;
  }
}

/** The refusal, if its `field` is this setting. */
export function problemAmongSettings(type: string, name: string, values: Values): string | undefined {
  const known = Object.fromEntries(Object.entries(values).filter(([, value]) => !isVariable(value)));
  const refusal = refusalOf(() => READERS[type]?.(new Fields(known, 'BAD_CONFIG')));
  return refusal?.data.field === name ? refusal.detail : undefined;
}

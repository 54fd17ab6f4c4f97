import { BUS_SETTINGS } from '../line/master/settings';
import { quote } from '../common/errors';
import { canonical, type Fields } from '../common/fields';

const NODE_RED_KEYS = ['id', 'type', 'z', 'g', 'd', 'x', 'y', 'l', 'wires', 'info', 'env', 'credentials'];

/** A setting with such a value only says what the bus does anyway. */
function isHarmless(key: string, value: unknown): boolean {
  const text = typeof value === 'object' ? '' : canonical(JSON.stringify(value)).replaceAll('"', '');
  return ['false', 'none', 'rtu'].includes(text) || (text === '8' && /bits|size/i.test(key));
}

/** A flow that was written by hand or by a program can have any key. It only gets a warning, because it may work. */
export function warnOfIgnoredBusSettings(settings: Fields, warn: (text: string) => void): void {
  for (const key of settings.names) {
    const value = settings.raw(key);
    const isKnown = Object.hasOwn(BUS_SETTINGS, key) || NODE_RED_KEYS.includes(key) || key.startsWith('_');
    if (isKnown || value === undefined || isHarmless(key, value)) continue;
    const meant = Object.keys(BUS_SETTINGS).find((name) => canonical(name) === canonical(key));
    const advice = meant
      ? `Did you mean ${meant}?`
      : 'The bus always uses Modbus RTU with 8 data bits and no flow control.';
    warn(`The bus has no setting ${quote(key)}, so its value ${quote(value)} is ignored. ${advice}`);
  }
}

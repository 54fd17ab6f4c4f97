import { type NumberSetting, SECONDS, type SourceSetting } from '../src/common/settings/setting';

/** Such as "1 to 255" or "0 s or more", for the help and the manual. Undefined if there is no lower limit. */
export function rangeText({ min, max, unit }: NumberSetting | SourceSetting): string | undefined {
  if (min === undefined) return undefined;
  const isOpen = max === undefined || max === SECONDS.max;
  return (isOpen ? [min, unit, 'or more'] : [min, 'to', max, unit]).filter((word) => word !== undefined).join(' ');
}

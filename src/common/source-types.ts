import { SOURCE_TYPES } from './settings/setting';

export type SourceType = (typeof SOURCE_TYPES)[number] | 'probe';

/** Where the value of a `source` setting can come from. With `probe`, the setting is the id of a sensor node. */
export function sourceTypesOf(name: string): readonly SourceType[] {
  return name === 'salinity' ? [...SOURCE_TYPES, 'probe'] : SOURCE_TYPES;
}

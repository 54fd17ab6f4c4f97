// Where the facts about a probe come from, and how it leaves the factory. The editor shares this file: keep Node.js out.

export type Evidence = 'manual' | 'field' | 'driver';

/** There are always 8 data bits. Unless given, there is no parity and one stop bit, and the address is not known. */
export interface FactorySettings {
  baudRate: number;
  parity?: 'even' | 'odd';
  stopBits?: 2;
  /** The sources give only the baud rate. */
  isFramingUnknown?: true;
  address?: number;
}

const SOURCES: Record<Evidence, string> = {
  manual: 'the maker’s manual',
  field: 'another project’s use of real probes',
  driver: 'another project’s driver',
};

export function describeEvidence(evidence: readonly Evidence[]): string {
  if (evidence.length === 0) return 'The values depend on your profile. Compare them once with a meter or a standard.';
  const sources = evidence.map((each) => SOURCES[each]).join(' and ');
  return `Based on ${sources}. This project has not tried it on a real probe.`;
}

export function describeLine({ baudRate, parity, stopBits, isFramingUnknown }: FactorySettings): string {
  if (isFramingUnknown) return `${baudRate} baud (parity and stop bits are not known)`;
  return `${baudRate} baud, ${parity ?? 'no'} parity, ${stopBits === 2 ? '2 stop bits' : '1 stop bit'}`;
}

export function describeFactorySettings(factory: FactorySettings): string {
  return `Factory settings: ${describeLine(factory)}${factory.address ? `, address ${factory.address}` : ''}.`;
}

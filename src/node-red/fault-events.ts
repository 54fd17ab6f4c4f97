import { recordEvent } from '../plant/events/record-event';
import type { Bus } from '../probes/sensors/bus';
import { busName } from './display-names';
import { isShuttingDown } from './shutdown';

interface Subject {
  kind: 'probe' | 'line' | 'relay';
  source: string;
  name: string;
}

const RETURNED = {
  probe: 'The probe gives readings again.',
  line: 'The line is up again.',
  relay: 'The relay works again.',
};

/** The ids of the nodes whose failure is in the log. A deploy keeps them, so that it is not recorded again. */
const failed = new Set<string>();

export function hasFailed(source: string): boolean {
  return failed.has(source);
}

/** Records a failure, or with no error a return, unless the log says so already. */
export function recordFault(subject: Subject, error: Error | undefined): void {
  const { kind, source } = subject;
  if (failed.has(source) === (error !== undefined)) return;
  if (error) failed.add(source);
  else failed.delete(source);
  const [state, text] = error ? ['failed', error.message] : ['ok', RETURNED[kind]];
  recordEvent({ ...subject, state, text, ...(kind === 'probe' && { probe: source }) });
}

export function recordLineFault(bus: Bus, error: Error | undefined): void {
  recordFault({ kind: 'line', source: bus.id, name: busName(bus) }, error);
}

/** Call when a node closes. */
export function forgetFaultsAtShutdown(): void {
  if (isShuttingDown()) failed.clear();
}

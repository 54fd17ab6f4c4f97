import { WqError } from '../support/errors';
import { plural } from '../support/numbers';
import { now } from '../support/time';
import type { Transport } from '../transports/transport';
import type { Job } from './job';

export const SILENT_GATEWAY =
  'the gateway has gone silent, or every probe behind it has. Check the gateway, its RS-485 wiring and the power to the probes.';

export const KEEPS_TRYING = ' The bus keeps trying to reconnect.';

export function placeOf(address: number, { label }: Transport): string {
  return `address ${address} on ${label}`;
}

export function busDown(cause: string): WqError {
  return new WqError('BUS_DOWN', cause + KEEPS_TRYING);
}

export function offline(place: string, nextAttemptAt: number): WqError {
  const seconds = Math.ceil((nextAttemptAt - now()) / 1000);
  return new WqError(
    'OFFLINE',
    `${place} has stopped answering; the next attempt is in ${seconds} s. Check power, A/B wiring and the address.`,
  );
}

export function unanswered(place: string, job: Job, gatewaySaid: string | undefined): WqError {
  const attempts = plural(job.attempts, 'attempt');
  if (job.diagnosis)
    return new WqError('BAD_REPLY', `no usable reply from ${place} after ${attempts}: ${job.diagnosis}`);
  const gateway = gatewaySaid ? ` The gateway reported ${gatewaySaid}.` : '';
  return new WqError(
    'TIMEOUT',
    `no answer from ${place} after ${attempts}.${gateway} Check power, A/B wiring and the address.`,
  );
}

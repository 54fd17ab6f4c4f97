import { CONFLICT_ADVICE, SILENCE_ADVICE } from '../modbus/advice';
import { WqError } from '../../common/errors';
import { plural } from '../../common/numbers';
import { now } from '../../common/time';
import type { Transport } from '../transports/transport';
import type { Health } from './health';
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

export function offline(place: string, { nextAttemptAt, advice = SILENCE_ADVICE }: Health): WqError {
  const seconds = Math.ceil((nextAttemptAt - now()) / 1000);
  return new WqError('OFFLINE', `${place} has stopped answering; the next attempt is in ${seconds} s. ${advice}`);
}

export function unanswered(place: string, { attempts, diagnosis, advice = SILENCE_ADVICE }: Job): WqError {
  const after = `after ${plural(attempts, 'attempt')}`;
  return diagnosis
    ? new WqError('BAD_REPLY', `no usable reply from ${place} ${after}: ${diagnosis}`)
    : new WqError('TIMEOUT', `no answer from ${place} ${after}. ${advice}`);
}

export function surplusReplies(place: string): WqError {
  return new WqError(
    'BAD_REPLY',
    `more replies came from ${place} than were asked for, so its values may be mixed up. ${CONFLICT_ADVICE}`,
  );
}

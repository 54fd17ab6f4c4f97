import { CONFLICT_ADVICE, SILENCE_ADVICE } from '../modbus/advice';
import { WqError } from '../../common/errors';
import { plural } from '../../common/numbers';
import { now } from '../../common/time';
import type { Transport } from '../transports/transport';
import type { Health } from './health';
import type { Job } from './job';
import type { BusSettings } from './settings';

export const SILENT_GATEWAY =
  'the gateway has gone silent, or all of its probes have. Check the gateway, its RS-485 wiring and the power to the probes.';

const KEEPS_TRYING = ' The bus keeps trying to reconnect.';

/** How messages name an address, and its line. An error that has these in its data names them already. */
export type Places = readonly [address: string, line: string];

export function placesOf(address: number, { label }: Transport): Places {
  return [`address ${address} on ${label}`, label];
}

/** `data.cause` is the text without the promise to reconnect. */
export function busDown(cause: string): WqError {
  return new WqError('BUS_DOWN', cause + KEEPS_TRYING, { cause });
}

export function offline(places: Places, { nextAttemptAt, advice = SILENCE_ADVICE }: Health): WqError {
  const seconds = Math.ceil((nextAttemptAt - now()) / 1000);
  const detail = `${places[0]} has stopped answering; the next attempt is in ${seconds} s. ${advice}`;
  return new WqError('OFFLINE', detail, { places });
}

export function unanswered(
  places: Places,
  { attempts, diagnosis, advice = SILENCE_ADVICE }: Job,
  settings: BusSettings,
): WqError {
  const after = `after ${plural(attempts, 'attempt')}`;
  return diagnosis
    ? new WqError('BAD_REPLY', `no usable reply from ${places[0]} ${after}: ${diagnosis}`, { places })
    : new WqError('TIMEOUT', `no answer from ${places[0]} ${after}. ${advice} ${formatInUse(settings)}`, { places });
}

function formatInUse({ transport, format: { baudRate, parity, stopBits } }: BusSettings): string {
  const format = `${baudRate} baud, ${parity === 'none' ? 'no' : parity} parity and ${plural(stopBits, 'stop bit')}`;
  const isGateway = transport === 'rtu-tcp' || transport === 'modbus-tcp';
  return `The bus is set to ${format}${isGateway ? ', but the gateway has its own settings' : ''}.`;
}

export function surplusReplies(places: Places): WqError {
  return new WqError(
    'BAD_REPLY',
    `more replies came from ${places[0]} than were asked for, so its values may be mixed up. ${CONFLICT_ADVICE}`,
    { places },
  );
}

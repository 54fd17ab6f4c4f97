import { connect } from 'node:net';
import { asError, messageOf, systemCodeOf } from '../../common/errors';
import type { Connection, ConnectionFault, ConnectionListener, Transport } from './transport';

const CONNECT_TIMEOUT = 4000;
const KEEP_ALIVE_DELAY = 5000;

const CAUSES: Record<string, string> = {
  ECONNREFUSED:
    'the connection was refused. Check the port number, and that no other client is connected to the gateway.',
  ECONNRESET: 'the gateway reset the connection.',
  ENOTFOUND: 'the host name is unknown. Check its spelling.',
  EHOSTUNREACH: 'the host cannot be reached. Check its power, cable and IP address.',
  ETIMEDOUT: 'the gateway does not answer. Check its power, cable and IP address.',
};

export class TcpTransport implements Transport {
  readonly label: string;
  readonly remote = true;

  constructor(
    private readonly host: string,
    private readonly port: number,
  ) {
    this.label = `${host}:${port}`;
  }

  lineId(): string {
    return this.label.toLowerCase();
  }

  open(listener: ConnectionListener, signal: AbortSignal): Promise<Connection> {
    return new Promise((resolve, reject) => {
      const socket = connect({
        host: this.host,
        port: this.port,
        noDelay: true,
        keepAlive: true,
        keepAliveInitialDelay: KEEP_ALIVE_DELAY,
      });
      let report: ConnectionListener['lost'] | undefined = (cause) => reject(new Error(cause));
      const end = (cause?: string, fault?: ConnectionFault): void => {
        const tell = report;
        report = undefined;
        stopWaiting();
        socket.destroy();
        if (cause) tell?.(cause, fault);
      };
      const abort = (): void => end(asError(signal.reason).message);
      const timer = setTimeout(() => end(CAUSES.ETIMEDOUT), CONNECT_TIMEOUT);
      const stopWaiting = (): void => {
        clearTimeout(timer);
        signal.removeEventListener('abort', abort);
      };

      signal.addEventListener('abort', abort);
      socket.on('error', (error) => {
        const code = systemCodeOf(error) ?? '';
        end(CAUSES[code] ?? `${messageOf(error)}.`, code === 'ECONNRESET' || code === 'EPIPE' ? 'reset' : 'failed');
      });
      // At 'end' already, or the next request would go into a connection that is half closed.
      socket.on('end', () => end('the gateway closed the connection.'));
      socket.on('data', (chunk) => listener.data(chunk));
      socket.once('connect', () => {
        stopWaiting();
        report = (cause, fault) => listener.lost(cause, fault);
        resolve({ write: (frame) => void socket.write(frame), close: () => Promise.resolve(end()) });
      });
    });
  }
}

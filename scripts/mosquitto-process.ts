import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { PACKAGE_ROOT } from './node-red-process';
import { freePorts, type ServerProcess, startServer } from './server-process';

/** That of every station, as in the shipped configuration. */
export const STATION_PASSWORD = 'change-me';

/** For the centre's Node-RED. */
export const CENTRE_LOGIN = { username: 'water-centre', password: 'another-password' };

/** A Mosquitto on free loopback ports, for the tests and the benchmark. Its queue outlasts a stop. */
export class Mosquitto {
  process?: ServerProcess;
  readonly folder = mkdtempSync(join(tmpdir(), 'water-quality-broker-'));

  /** With Mosquitto's defaults. */
  static async plain(): Promise<Mosquitto> {
    const broker = await Mosquitto.onFreePorts();
    return broker.startWith(`listener ${broker.port} 127.0.0.1\nallow_anonymous true\n`);
  }

  /** With the shipped configuration, and a login for Node-RED and for each station. */
  static async centre(stations: readonly string[], program?: string): Promise<Mosquitto> {
    const broker = await Mosquitto.onFreePorts(program);
    const config = broker.shipped('mosquitto-centre.conf', {
      'listener 8883': `listener ${broker.stationPort} 127.0.0.1`,
      '/etc/mosquitto/stations': join(broker.folder, 'stations'),
    });
    const passwords = join(broker.folder, 'stations.passwords');
    const logins = [CENTRE_LOGIN, ...stations.map((username) => ({ username, password: STATION_PASSWORD }))];
    writeFileSync(passwords, logins.map(({ username, password }) => `${username}:${password}\n`).join(''), {
      mode: 0o600,
    });
    execFileSync('mosquitto_passwd', ['-U', passwords]);
    const accessList = config.match(/(?<=^# {3})(pattern|user|topic) .*\n/gm) ?? [];
    writeFileSync(join(broker.folder, 'stations.acl'), accessList.join(''), { mode: 0o600 });
    return broker.startWith(config);
  }

  /** With the shipped configuration, as `station-1`. */
  static async station(centre: Mosquitto, program?: string): Promise<Mosquitto> {
    const broker = await Mosquitto.onFreePorts(program);
    const changes = {
      'centre.example.org:8883': `127.0.0.1:${centre.stationPort}`,
      'restart_timeout 5 30': 'restart_timeout 2',
    };
    return broker.startWith(broker.shipped('mosquitto-station.conf', changes));
  }

  private static async onFreePorts(program = 'mosquitto'): Promise<Mosquitto> {
    const [port, stationPort] = await freePorts(2);
    return new Mosquitto(port, stationPort, program);
  }

  private constructor(
    readonly port: number,
    /** Where a centre takes the stations' logins. */
    readonly stationPort: number,
    private readonly program: string,
  ) {}

  /** With the login, as the server of a broker node in the centre's Node-RED. */
  get centreUrl(): string {
    return `mqtt://${CENTRE_LOGIN.username}:${CENTRE_LOGIN.password}@127.0.0.1:${this.port}`;
  }

  /** Bytes, as last saved. */
  get savedSize(): number {
    return statSync(join(this.folder, 'mosquitto.db')).size;
  }

  async start(): Promise<this> {
    this.process = await startServer(this.program, ['-c', join(this.folder, 'mosquitto.conf')], / running/);
    return this;
  }

  async stop(signal?: NodeJS.Signals): Promise<void> {
    await this.process?.stop(signal);
  }

  async remove(): Promise<void> {
    await this.stop('SIGKILL');
    rmSync(this.folder, { recursive: true, force: true });
  }

  private shipped(name: string, changes: Record<string, string>): string {
    const all = { 'listener 1883': `listener ${this.port}`, '/var/lib/mosquitto': this.folder, ...changes };
    return Object.entries(all).reduce(
      (config, [from, to]) => {
        if (!config.includes(from)) throw new Error(`${name} does not contain "${from}".`);
        return config.replaceAll(from, to);
      },
      readFileSync(join(PACKAGE_ROOT, 'examples', name), 'utf8'),
    );
  }

  private startWith(config: string): Promise<this> {
    // Started by root, it would become a user who cannot write in the folder.
    writeFileSync(join(this.folder, 'mosquitto.conf'), `user ${userInfo().username}\nlog_dest stderr\n${config}`);
    return this.start();
  }
}

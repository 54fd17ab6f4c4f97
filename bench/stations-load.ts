/** Simulated stations: MQTT clients that publish what the example "Buffered station" does. */
import { createRequire } from 'node:module';

export interface Client {
  publishAsync(topic: string, payload: string, options: { qos: 1 }): Promise<unknown>;
  endAsync(force?: boolean): Promise<void>;
}

// The client that Node-RED's own MQTT nodes use.
const mqtt = createRequire(require.resolve('@node-red/nodes/package.json'))('mqtt') as {
  connectAsync(options: object): Promise<Client>;
};

/** By type: each quantity's unit and usual value. */
const PROBES: Record<string, Record<string, [string, number]>> = {
  conductivity: {
    conductivity: ['mS/cm', 0.7],
    tds: ['mg/L', 448],
    salinity: ['PSU', 0.34],
    resistivity: ['Ω·cm', 1428],
  },
  oxygen: { saturation: ['%', 92], oxygen: ['mg/L', 8.7] },
  ph: { ph: ['pH', 7.4], potential: ['mV', -23] },
  'jumo-oxygen': { saturation: ['%', 92], oxygen: ['mg/L', 8.7] },
  'jumo-turbidity': { turbidity: ['NTU', 3.2] },
  'ec-controller': { conductivity: ['µS/cm', 700], temperatureSignal: ['', 1068], signal: ['', 1400] },
};

export const PROBES_PER_STATION = Object.keys(PROBES).length;

export function connect(port: number, login: object = {}): Promise<Client> {
  return mqtt.connectAsync({ host: '127.0.0.1', port, reconnectPeriod: 0, keepalive: 30, ...login });
}

/** One reading of each probe. Resolves when the broker has confirmed them. */
export function report(client: Client, station: string, timestamp: number): Promise<unknown> {
  const publications = Object.entries(PROBES).map(([type, own], index) => {
    const quantities = Object.entries({ temperature: ['°C', 17.6] as const, ...own });
    const noisy = (usual: number): number => Number((usual * (0.99 + Math.random() / 50)).toPrecision(6));
    const reading = {
      topic: type,
      values: Object.fromEntries(quantities.map(([name, [, usual]]) => [name, noisy(usual)])),
      units: Object.fromEntries(quantities.map(([name, [unit]]) => [name, unit])),
      quality: 'good',
      flags: [],
      timestamp,
      sensor: { type, address: index + 1, serial: index < 3 ? `YL011401000${index}` : undefined, simulated: false },
      busId: '5c1f0e7a9b3d2c48',
    };
    return client.publishAsync(`water/${station}/reading/${type}`, JSON.stringify(reading), { qos: 1 });
  });
  return Promise.all(publications);
}

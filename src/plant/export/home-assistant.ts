import type { ReceivedReading } from '../incoming/received-reading';
import { quote, WqError } from '../../common/errors';
import { rescale } from '../../common/numbers';
import { labelOf } from '../../common/quantities';
import { decodeText, isText } from '../../common/text';
import { now } from '../../common/time';
import { DIAGNOSTICS, type Entity, entityFor, idFor } from './entities';
import { RecentMap } from './recent-map';

/** An mqtt out node drops what it is given while it is not connected, and a broker may forget what it retained. */
const ANNOUNCE_EVERY = 10 * 60_000;
/** Seconds after its values have expired. */
const FORGET_AFTER = 3600;

export interface Publication {
  topic: string;
  /** JSON. */
  payload: string;
  qos: 0 | 1;
  retain: boolean;
}

interface AnnouncedDevice {
  announcedAt: number;
  heardAt: number;
  /** Of its newest reading. */
  timestamp?: number;
  serial?: string;
  /** By quantity. */
  entities: ReadonlyMap<string, Entity>;
  discovery: string;
}

/** What Home Assistant publishes when its MQTT integration starts or stops. The topic is the user's choice. */
export function readHomeAssistantStatus(payload: unknown): 'online' | 'offline' | undefined {
  const text = isText(payload) ? decodeText(payload) : undefined;
  return text === 'online' || text === 'offline' ? text : undefined;
}

/** Makes each probe a device of Home Assistant, through MQTT discovery. */
export class HomeAssistant {
  private readonly devices: RecentMap<AnnouncedDevice>;

  /** `expireAfter` is in seconds. */
  constructor(
    private readonly prefix: string,
    private readonly expireAfter: number,
  ) {
    this.devices = new RecentMap(expireAfter + FORGET_AFTER);
  }

  /**
   * The discovery of each probe whose values have not expired. The others get theirs with their next reading.
   * No state is repeated, because Home Assistant would take it for a new one.
   */
  *announceAgain(): Generator<Publication> {
    for (const id of this.devices.keys()) {
      const device = this.devices.get(id);
      if (!device) continue;
      if (this.hasExpired(device)) device.announcedAt = -Infinity;
      else yield this.announcement(id, device.discovery);
    }
  }

  /** Empty for a reading that a newer one has overtaken. */
  publish(reading: ReceivedReading, station: string | undefined): Publication[] {
    const name = [station, reading.probe].filter(Boolean).join(' ') || 'Probe';
    const id = `wq_${idFor(name, identityOf(reading, station))}`;
    const earlier = this.devices.get(id);
    const serial = reading.sensor.serial ?? earlier?.serial;
    if (earlier?.serial && earlier.serial !== serial && !this.hasExpired(earlier)) {
      throw new WqError(
        'BAD_INPUT',
        `${quote(name)} is the name of two probes, ${quote(earlier.serial)} and ${quote(serial)}. ` +
          `Give each a different name. A replacement takes over after ${this.expireAfter} s.`,
      );
    }

    const { timestamp } = reading;
    // A larger step back is a clock that has been set.
    const lateBy = (earlier?.timestamp ?? NaN) - (timestamp ?? NaN);
    if (lateBy > 0 && lateBy <= 1000 * this.expireAfter) return [];

    // Only a good reading shows that a quantity is gone. Another may just lack its value.
    const entities = new Map(reading.quality === 'good' ? [] : earlier?.entities);
    for (const quantity of reading.values.keys())
      entities.set(quantity, entityFor(quantity, reading.units.get(quantity)));
    const discovery = JSON.stringify(this.discovery(id, name, reading, [...entities.values()]));
    const isKnown = earlier?.discovery === discovery && now() - earlier.announcedAt < ANNOUNCE_EVERY;
    const announcedAt = isKnown ? earlier.announcedAt : now();
    this.devices.set(id, { announcedAt, heardAt: now(), timestamp, serial, entities, discovery });

    const payload = JSON.stringify(stateOf(reading, new Map([...(earlier?.entities ?? []), ...entities])));
    // A state that a broker retained or queued would revive a value that has expired.
    const state: Publication = { topic: stateTopic(id), payload, qos: 0, retain: false };
    return isKnown ? [state] : [this.announcement(id, discovery), state];
  }

  private hasExpired({ heardAt }: AnnouncedDevice): boolean {
    return now() - heardAt >= 1000 * this.expireAfter;
  }

  private announcement(id: string, discovery: string): Publication {
    return { topic: `${this.prefix}/device/${id}/config`, payload: discovery, qos: 1, retain: true };
  }

  private discovery(id: string, name: string, { sensor }: ReceivedReading, entities: Entity[]): object {
    const component = (key: string, label: string, rest: object): [string, object] => [
      key,
      {
        platform: 'sensor',
        unique_id: `${id}_${key}`,
        name: label,
        // An entity from an earlier discovery may find its key missing, and must not keep its last value then.
        value_template: `{{ value_json['${key}'] | default(None) }}`,
        expire_after: this.expireAfter,
        ...rest,
      },
    ];
    const measured = entities
      .toSorted((a, b) => (a.key < b.key ? -1 : 1))
      .map(({ key, label, deviceClass, unit }) =>
        component(key, label, { device_class: deviceClass, unit_of_measurement: unit, state_class: 'measurement' }),
      );
    const diagnostic = DIAGNOSTICS.map((key) => component(key, labelOf(key), { entity_category: 'diagnostic' }));
    return {
      device: { identifiers: [id], name, model: sensor.model ?? sensor.type },
      origin: { name: 'node-red-contrib-water-quality' },
      state_topic: stateTopic(id),
      components: Object.fromEntries([...measured, ...diagnostic]),
    };
  }
}

/** A named probe is known by its place, if the reading tells all of it, so that a replacement carries on its history. */
function identityOf({ probe, busId, sensor }: ReceivedReading, station: string | undefined): (string | undefined)[] {
  const { type, model, address, serial } = sensor;
  const isUnnamed = ['', `${type}/${address}`, `${model}/${address}`].includes(probe);
  return [station, probe, busId, type, model, address, isUnnamed || !busId ? serial : undefined];
}

function stateTopic(id: string): string {
  return `water-quality/${id}/state`;
}

/** Home Assistant has no place for a doubt beside a value, so all but good values are null: unknown. */
function stateOf({ values, quality, flags }: ReceivedReading, entities: ReadonlyMap<string, Entity>): object {
  const measured = [...entities].map(([quantity, { key, factor }]): [string, number | null] => {
    const value = quality === 'good' ? values.get(quantity) : undefined;
    return [key, value === undefined ? null : factor ? rescale(value, factor) : value];
  });
  return { ...Object.fromEntries(measured), quality, flags: flags.join(', ') || 'no flags' };
}

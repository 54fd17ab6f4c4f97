import assert from 'node:assert/strict';

/** The units that each class takes, from Home Assistant's documentation. */
const UNIT_OF_CLASS = { temperature: '°C', conductivity: 'mS/cm', voltage: 'mV', ph: undefined };

/** Checks a discovery message against the documented rules. Returns its device, and its components by name. */
export function checkDiscovery({ topic, payload, retain }, prefix = 'homeassistant') {
  assert.match(topic, new RegExp(`^${prefix}/device/[A-Za-z0-9_-]+/config$`));
  assert.equal(retain, true);
  const { device, origin, components, state_topic: stateTopic } = payload;
  assert.ok(device.identifiers.length > 0 && device.name && origin.name);
  assert.match(stateTopic, /^[\w/-]+$/);
  for (const [key, component] of Object.entries(components)) {
    assert.match(key, /^[\w-]+$/);
    assert.equal(component.platform, 'sensor');
    assert.ok(component.unique_id && Number.isInteger(component.expire_after) && component.expire_after > 0);
    assert.notEqual(component.unit_of_measurement, '');
    if (component.device_class === undefined) continue;
    assert.ok(component.device_class in UNIT_OF_CLASS);
    assert.equal(component.unit_of_measurement, UNIT_OF_CLASS[component.device_class]);
  }
  const entities = Object.fromEntries(Object.values(components).map((component) => [component.name, component]));
  return { ...device, stateTopic, entities };
}

/** What an entity shows for a state message; null is unknown. */
export function shownBy({ value_template: template }, { payload, retain }) {
  assert.equal(retain, false);
  const [, key] = /^\{\{ value_json\['(\w+)'\] \| default\(None\) \}\}$/.exec(template);
  return Object.hasOwn(payload, key) ? payload[key] : null;
}

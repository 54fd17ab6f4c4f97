/** A reading as a sensor node sends it, taken now. */
export const reading = (payload, more = {}) => ({
  topic: 'Tank 1',
  payload,
  units: { temperature: '°C', oxygen: 'mg/L' },
  quality: 'good',
  flags: [],
  timestamp: Date.now(),
  sensor: { type: 'oxygen', address: 2, serial: 'YL0114010002', simulated: false },
  ...more,
});

/** The same as it leaves an mqtt in node, when the example "MQTT station" has sent it. */
export const throughMqtt = ({ topic, payload, ...rest }, station = 'north') => ({
  topic: `water/${station}/reading/${topic}`,
  payload: JSON.stringify({ values: payload, ...rest }),
  qos: 1,
  retain: false,
});

/** Messages that get wired in by mistake. */
export const NO_READINGS = {
  'a timestamp from an inject node': { payload: 1768435200000 },
  'no payload': {},
  'a null': { payload: null },
  'bare values': { payload: { oxygen: 8 } },
  'a status': { status: { fill: 'green', text: '8 mg/L', source: { id: 'n' } } },
  "a command's result": { topic: 'Tank 1', payload: { held: true }, completed: 'hold' },
  "a command's result with a reading in it": { payload: reading({ oxygen: 8 }), completed: 'checkCalibration' },
  'broken JSON': { payload: '{"values":{"oxygen":8},"quality":"good"' },
  'a payload that was picked apart': reading(8),
  'a list': reading([8]),
  'an unknown quality': reading({ oxygen: 8 }, { quality: 'fine' }),
  'flags as text': reading({ oxygen: 8 }, { flags: 'held' }),
  'a date as text': reading({ oxygen: 8 }, { timestamp: '2001-02-03' }),
  'a timestamp that is NaN': reading({ oxygen: 8 }, { timestamp: NaN }),
};

import { createRequire } from 'node:module';

// The client that Node-RED's own MQTT nodes use.
const { connect, connectAsync } = createRequire(require.resolve('@node-red/nodes/package.json'))('mqtt');

export const connectTo = (broker, options = {}) =>
  connectAsync({ host: '127.0.0.1', port: broker.port, reconnectPeriod: 0, ...options });

/** Returns before it is connected, so that listeners can be added in time for queued messages. */
export const startClient = (broker, options) =>
  connect({ host: '127.0.0.1', port: broker.port, reconnectPeriod: 0, ...options });

const parse = (text) => (text.startsWith('{') ? JSON.parse(text) : text);

/** `heard` collects each message, with a JSON object in its payload parsed, and `retain` as the publisher set it. */
export async function listenTo(broker, topic) {
  const client = await connectTo(broker, { protocolVersion: 5 });
  const heard = [];
  client.on('message', (topic, text, { retain }) => heard.push({ topic, payload: parse(String(text)), retain }));
  await client.subscribeAsync(topic, { qos: 1, rap: true });
  return { heard, close: () => client.endAsync(true) };
}

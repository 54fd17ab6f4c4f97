import { createRequire } from 'node:module';

// The client that Node-RED's own MQTT nodes use.
const { connectAsync } = createRequire(require.resolve('@node-red/nodes/package.json'))('mqtt');

export const connectTo = (broker, options = {}) =>
  connectAsync({ host: '127.0.0.1', port: broker.port, reconnectPeriod: 0, ...options });

/** `heard` collects each message, with its payload parsed and `retain` as the publisher set it. */
export async function listenTo(broker, topic) {
  const client = await connectTo(broker, { protocolVersion: 5 });
  const heard = [];
  client.on('message', (topic, text, { retain }) => heard.push({ topic, payload: JSON.parse(text), retain }));
  await client.subscribeAsync(topic, { qos: 1, rap: true });
  return { heard, close: () => client.endAsync(true) };
}

import { withCrc } from './bytes';

/** Turns a FakeLine into a converting gateway. It passes on the first frame after each request, and drops the rest. */
export function asModbusTcpGateway(line) {
  const open = line.open.bind(line);
  line.transactionFor = (id) => id;
  line.open = async (listener) => {
    let transaction;
    const data = (frame) => {
      if (transaction === undefined) return;
      const header = Buffer.alloc(6);
      header.writeUInt16BE(line.transactionFor(transaction));
      header.writeUInt16BE(frame.length - 2, 4);
      transaction = undefined;
      listener.data(Buffer.concat([header, frame.subarray(0, -2)]));
    };
    const connection = await open({ ...listener, data });
    const write = (frame) => {
      transaction = frame.readUInt16BE(0);
      connection.write(withCrc(frame.subarray(6)));
    };
    return { ...connection, write };
  };
  return line;
}

/** Makes a FakeLine end each connection on which nothing was sent for `limit` ms. `fault` is 'reset' for a hard close. */
export function closingWhenIdle(line, limit, fault?) {
  const open = line.open.bind(line);
  line.open = async (listener) => {
    const connection = await open(listener);
    let timer;
    const watch = () => {
      clearTimeout(timer);
      timer = setTimeout(() => listener.lost('the gateway closed the connection.', fault), limit);
    };
    watch();
    return {
      write: (frame) => (watch(), connection.write(frame)),
      close: () => (clearTimeout(timer), connection.close()),
    };
  };
  return line;
}

/* global require */
/* eslint-disable @typescript-eslint/no-require-imports -- Node.js loads this as it is, before Node-RED. */
// Gives serialport's ports the shape that they have on Windows, so that the binding itself must read them.
const { binding } = require('serialport').SerialPort;

const open = binding.open.bind(binding);
binding.open = async (options) => {
  const port = await open(options);
  return { read: port.read.bind(port), write: port.write.bind(port), close: port.close.bind(port) };
};

/** The probes of one line, as a process of its own. It blocks on purpose: timers are too coarse to pace single bytes. */
import { constants, openSync, readSync, writeSync } from 'node:fs';
import { hasGoodCrc } from '../src/line/modbus/crc';
import { respond } from '../src/probes/simulator/simulator';
import { createProbes } from './probes';
import { CHARACTER, type Kind, sharedNow, TURNAROUND } from './wire';

const [path, kinds, deadAddress] = JSON.parse(process.argv[2]) as [string, Kind[], number | null];
const probes = createProbes(kinds).filter(({ address }) => address !== deadAddress);
const port = openSync(path, constants.O_RDWR | constants.O_NOCTTY);
const buffer = Buffer.alloc(512);
const neverSet = new Int32Array(new SharedArrayBuffer(4));
let replyEndedAt = 0;

writeSync(1, 'ready\n');
for (let length = readSync(port, buffer); length > 0; length = readSync(port, buffer)) {
  const heardAt = sharedNow();
  const request = buffer.subarray(0, length);
  writeSync(
    1,
    `${JSON.stringify({ at: heardAt, silence: heardAt - replyEndedAt, head: request.toString('hex', 0, 4) })}\n`,
  );
  const reply = hasGoodCrc(request) ? respond(probes, request) : undefined;
  reply?.forEach((_, index) => {
    Atomics.wait(neverSet, 0, 0, Math.max(0, heardAt + (length + index + 1) * CHARACTER + TURNAROUND - sharedNow()));
    replyEndedAt = sharedNow();
    writeSync(port, reply, index, 1);
  });
}

import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { messageOf, systemCodeOf } from '../src/common/errors';
import { demoFlow, FIRST_READING } from './demo-flow';
import { writeDemoHistory } from './demo-history';
import { createUserDir, PACKAGE_ROOT, startNodeRed } from './node-red-process';

const DEFAULT_PORT = 1880;

function readPort(given = ''): number {
  const text = given.trim();
  if (text === '') return DEFAULT_PORT;
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 65535) return Number(text);
  throw new Error(`PORT must be a whole number from 1 to 65535, not ${JSON.stringify(given)}.`);
}

async function requireFree(port: number): Promise<void> {
  const server = createServer().listen(port, '127.0.0.1');
  try {
    await once(server, 'listening');
  } catch (error) {
    const why = systemCodeOf(error) === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${messageOf(error)})`;
    throw new Error(`Port ${port} ${why}. Set PORT to another.`, { cause: error });
  }
  await once(server.close(), 'close');
}

function buildIfMissing(): void {
  if (['dist', 'resources/page.js'].every((path) => existsSync(join(PACKAGE_ROOT, path)))) return;
  console.log('Building the package…');
  execFileSync(process.execPath, ['--import', 'tsx', 'scripts/build.ts'], { cwd: PACKAGE_ROOT, stdio: 'inherit' });
}

/** Of Node-RED's log, passes on the first readings and whatever goes wrong once the flow runs. */
function logFilter(): (line: string) => void {
  let isRunning = false;
  return (line) => {
    isRunning ||= line.includes('Starting flows');
    if (line.includes(FIRST_READING)) console.log(line.slice(line.indexOf(FIRST_READING)));
    else if (isRunning && /\[(warn|error)\]/.test(line)) console.error(line);
  };
}

async function runDemo(interruption: AbortSignal): Promise<void> {
  const interrupted = once(interruption, 'abort');
  const port = readPort(process.env.PORT);
  await requireFree(port);
  buildIfMissing();
  const [flows, userDir] = [demoFlow(), createUserDir()];
  process.on('exit', () => rmSync(userDir, { recursive: true, force: true }));
  console.log('Starting Node-RED with six simulated probes in two tanks, and an aerator…');
  await writeDemoHistory(join(userDir, 'water-quality'), flows);
  const red = await startNodeRed({ flows, userDir, port, onLine: logFilter() });
  console.log(
    `\n  Page       ${red.url}/water-quality/\n  Editor     ${red.url}/\n  Dashboard  ${red.url}/dashboard\n`,
  );
  console.log(
    'To see an alarm, set the Aerator to Off on the page. The oxygen in Tank 1 is then too low after about a minute.',
  );
  console.log('Ctrl-C stops the demo, and discards its flows, history and calibrations.\n');

  await Promise.race([interrupted, once(red.child, 'close')]);
  await red.stop();
  if (!interruption.aborted) throw new Error(`Node-RED has stopped:\n${red.output().slice(-2000)}`);
}

const interruption = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => interruption.abort());
// npm passes SIGTERM to its shell, and Debian's shell then dies without passing it on.
const launcher = process.ppid;
setInterval(() => process.ppid !== launcher && interruption.abort(), 500).unref();
runDemo(interruption.signal).catch((error: unknown) => {
  // Ctrl-C also reaches a Node-RED that is still starting, and that is no failure.
  if (interruption.signal.aborted) return;
  console.error(messageOf(error));
  process.exitCode = 1;
});

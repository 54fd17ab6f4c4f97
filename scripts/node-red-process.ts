import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const PACKAGE_ROOT = join(__dirname, '..');
export const NODE_PACKAGE = `node-${process.platform}-${process.arch}`;

export interface NodeRedOptions {
  flows: object[];
  /** Without it, a scratch directory with this package linked in, which stop() removes. */
  userDir?: string;
  /** Without it, any free port. */
  port?: number;
  /** Added to settings.js. */
  settings?: object;
  env?: Record<string, string>;
  /** A node_modules with another Node-RED and a Node.js for it. Without it, WQ_RUNTIME; false for our own. */
  runtime?: string | false;
  /** Hears each line that Node-RED prints. */
  onLine?(line: string): void;
}

export interface NodeRedProcess {
  /** Without a slash at the end. */
  url: string;
  userDir: string;
  child: ChildProcess;
  output(): string;
  stop(signal?: NodeJS.Signals): Promise<void>;
}

export function createUserDir(): string {
  const userDir = mkdtempSync(join(tmpdir(), 'water-quality-'));
  mkdirSync(join(userDir, 'node_modules'));
  symlinkSync(PACKAGE_ROOT, join(userDir, 'node_modules', 'node-red-contrib-water-quality'), 'junction');
  return userDir;
}

/** Starts a real Node-RED on localhost, for the demo, the screenshots and the system tests. */
export async function startNodeRed(options: NodeRedOptions): Promise<NodeRedProcess> {
  if (!existsSync(join(PACKAGE_ROOT, 'dist'))) throw new Error('The package is not built. Run npm run build.');
  const { userDir = createUserDir(), port = 0, runtime = process.env.WQ_RUNTIME } = options;
  const settings = {
    uiHost: '127.0.0.1',
    uiPort: port,
    flowFile: 'flows.json',
    credentialSecret: false,
    telemetry: { enabled: false },
    editorTheme: { tours: false, palette: { catalogues: [] } },
    ...options.settings,
  };
  writeFileSync(join(userDir, 'settings.js'), `module.exports = ${JSON.stringify(settings, null, 2)};\n`);
  writeFileSync(join(userDir, 'flows.json'), JSON.stringify(options.flows));

  const [node, redJs] = runtime
    ? [join(runtime, NODE_PACKAGE, 'bin', 'node'), join(runtime, 'node-red', 'red.js')]
    : [process.execPath, require.resolve('node-red/red.js')];
  const child = spawn(node, [redJs, '--userDir', userDir], {
    env: { ...process.env, ...options.env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const exited = once(child, 'close');
  let output = '';
  const stop = async (signal: NodeJS.Signals = 'SIGTERM'): Promise<void> => {
    child.kill(signal);
    await exited;
    if (options.userDir === undefined) rmSync(userDir, { recursive: true, force: true });
  };

  const started = new Promise<string>((resolve) => {
    let url: string | undefined;
    let unfinished = '';
    const hear = (chunk: Buffer): void => {
      output += chunk.toString();
      const lines = (unfinished + chunk.toString()).split('\n');
      unfinished = lines.pop() ?? '';
      for (const line of lines) options.onLine?.(line);
      if (url !== undefined || !output.includes('Started flows')) return;
      url = /Server now running at (http:\/\/[^/\s]+)/.exec(output)?.[1];
      if (url !== undefined) resolve(url);
    };
    child.stdout.on('data', hear);
    child.stderr.on('data', hear);
  });
  let timer: NodeJS.Timeout | undefined;
  const url = await Promise.race([started, exited, new Promise((resolve) => (timer = setTimeout(resolve, 60_000)))]);
  clearTimeout(timer);
  if (typeof url === 'string') return { url, userDir, child, output: () => output, stop };
  await stop('SIGKILL');
  throw new Error(`Node-RED did not start its flows:\n${output}`);
}

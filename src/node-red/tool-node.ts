import type { Node, NodeAPI, NodeDef } from 'node-red';
import { type Tool, TOOL_COMMANDS } from '../probes/commands/bus-tool';
import { resolveCommand } from '../probes/commands/command';
import { requireKnownKeys } from '../probes/commands/near-misses';
import type { Bus, BusUser } from '../probes/sensors/bus';
import { hasCode } from '../common/errors';
import { Lock } from '../common/lock';
import { Lifetime } from '../common/time';
import { settingsOf } from './bus-node';
import { answer, readInstruction } from './messages';
import { type BusWork, runOnBus } from './on-bus';
import { StatusLine, troubleStatus } from './status';

export function registerToolNode(RED: NodeAPI): void {
  RED.nodes.registerType('wq-bus-tool', function (this: Node, config: NodeDef) {
    RED.nodes.createNode(this, config);
    runOnBus(RED, this, settingsOf(config), (bus) => toolOn(this, bus()));
  });
}

function toolOn(node: Node, bus: Bus): BusWork {
  const lifetime = new Lifetime();
  const { signal } = lifetime;
  const line = new StatusLine(node, bus.isSimulated);
  const progress = (text: string): void => line.show({ fill: 'blue', shape: 'dot', text });
  const tool: Tool = { bus, signal, scans: new Lock(), progress };
  const showBus = (): void => {
    const { error } = bus.master;
    line.show(error ? troubleStatus(error) : { fill: 'green', shape: 'dot', text: 'ready' });
  };
  const user: BusUser = { busChanged: showBus };

  bus.join(user);
  return {
    signal,
    begin: showBus,
    close() {
      lifetime.end('the node was closed by a deploy or a shutdown.');
      return bus.leave(user);
    },
    place: () => bus.transport.label,
    async handle(msg) {
      const { command, args, isRetained } = readInstruction(msg, TOOL_COMMANDS);
      const given = command ?? args.missing('command', 'Set msg.command, for example to scan or stats.');
      const name = resolveCommand(TOOL_COMMANDS, tool, given, isRetained);
      requireKnownKeys(args, TOOL_COMMANDS[name].takes);
      const payload = await TOOL_COMMANDS[name].run(tool, args, name);
      signal.throwIfAborted();
      showBus();
      return [answer(msg, { payload, completed: name })];
    },
    failed(error) {
      if (!hasCode(error, 'BUSY')) line.show(troubleStatus(error));
    },
  };
}

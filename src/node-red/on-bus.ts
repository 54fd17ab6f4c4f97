import type { Node, NodeAPI } from 'node-red';
import type { Bus } from '../probes/sensors/bus';
import { asError, messageOf } from '../common/errors';
import type { Fields } from '../common/fields';
import { busFor, closeWith, whenBusIsReplaced } from './bus-node';
import { handleInputs, type InputHandler, located } from './inputs';
import { troubleStatus } from './status';

/** What a node does for as long as it has one bus. */
export interface BusWork extends InputHandler {
  /** Called once the flow is up: before that, Catch and Status nodes would miss what it reports. */
  begin(): void;
  close(): Promise<void>;
}

/** Leaves a node with a bad setting red, and answers each message with the same error. */
function refusal(node: Node, failure: unknown, refused?: (error: Error) => () => void): BusWork {
  const place = node.name ? JSON.stringify(node.name) : node.type;
  const error = located(failure, place);
  const withdraw = refused?.(error);
  return {
    signal: new AbortController().signal,
    place: () => place,
    handle: () => Promise.reject(error),
    failed: () => undefined,
    begin() {
      node.status(troubleStatus(asError(failure)));
      node.error(error, {});
    },
    close: () => Promise.resolve(withdraw?.()),
  };
}

/**
 * Runs a node on its bus, and again on the bus that replaces it. Node-RED restarts the users of a changed config node
 * itself, but it does not see one that gets the id from a variable.
 *
 * `refused` is told what keeps the node from running, and returns what to call when that is over.
 */
export function runOnBus(
  RED: NodeAPI,
  node: Node,
  fields: Fields,
  create: (bus: () => Bus) => BusWork,
  refused?: (error: Error) => () => void,
): void {
  let work: BusWork;
  let timer: NodeJS.Timeout;
  const start = (): void => {
    try {
      work = create(() => busFor(RED, fields));
    } catch (error) {
      work = refusal(node, error, refused);
    }
    timer = setTimeout(() => work.begin(), 0);
  };

  start();
  handleInputs(node, () => work);
  const stopWatching = whenBusIsReplaced(fields.raw('bus'), () => {
    clearTimeout(timer);
    // Node-RED can find the new bus node only once it has been made.
    timer = setTimeout(() => {
      work.close().catch((error: unknown) => node.warn(messageOf(error)));
      start();
    }, 0);
  });
  closeWith(node, () => {
    clearTimeout(timer);
    stopWatching();
    return work.close();
  });
}

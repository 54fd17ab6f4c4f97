import type { Node } from 'node-red';
import { asError, WqError } from '../support/errors';
import type { Message } from './messages';

const MOST_WAITING = 100;

/** One entry for each output. */
export type Outputs = (Message | null)[];

export interface InputHandler {
  readonly signal: AbortSignal;
  /** How errors name the probe or the bus. */
  place(): string;
  handle(msg: Message): Promise<Outputs | undefined>;
  failed(error: Error): void;
}

export function located(error: unknown, place: string): Error {
  return error instanceof WqError ? error.at(place) : asError(error);
}

/** Every input message ends in exactly one done(), and nothing that goes wrong reaches Node-RED as a throw. */
export function handleInputs(node: Node, currentHandler: () => InputHandler): void {
  let waiting = 0;

  async function handle(handler: InputHandler, msg: Message): Promise<Outputs | undefined> {
    if (waiting >= MOST_WAITING) {
      throw new WqError('BUSY', `${MOST_WAITING} messages are already waiting at this node. Send them more slowly.`);
    }
    waiting++;
    try {
      const outputs = await handler.handle(msg);
      handler.signal.throwIfAborted();
      return outputs;
    } finally {
      waiting--;
    }
  }

  node.on('input', (msg, send, done) => {
    const handler = currentHandler();
    handle(handler, msg)
      .then((outputs) => outputs && send(outputs))
      .then(
        () => done(),
        (failure: unknown) => {
          if (!handler.signal.aborted) handler.failed(asError(failure));
          done(located(failure, handler.place()));
        },
      )
      .catch((error: unknown) => node.error(error));
  });
}

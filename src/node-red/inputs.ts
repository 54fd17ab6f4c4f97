import type { Node } from 'node-red';
import { asError, WqError } from '../common/errors';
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

const waiting = new WeakMap<InputHandler, number>();

/** Handles one message, unless too many are waiting already. */
export async function admit(handler: InputHandler, msg: Message): Promise<Outputs | undefined> {
  const ahead = waiting.get(handler) ?? 0;
  if (ahead >= MOST_WAITING) {
    throw new WqError('BUSY', `${MOST_WAITING} messages are already waiting at this node. Send them more slowly.`);
  }
  waiting.set(handler, ahead + 1);
  try {
    const outputs = await handler.handle(msg);
    handler.signal.throwIfAborted();
    return outputs;
  } finally {
    waiting.set(handler, (waiting.get(handler) ?? 1) - 1);
  }
}

/** Every input message ends in exactly one done(), and nothing that goes wrong reaches Node-RED as a throw. */
export function handleInputs(node: Node, currentHandler: () => InputHandler): void {
  node.on('input', (msg, send, done) => {
    const handler = currentHandler();
    admit(handler, msg)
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

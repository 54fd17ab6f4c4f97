import { quote, WqError } from '../support/errors';
import { canonical, type Fields } from '../support/fields';

export type Result = object;

export interface Command<Context> {
  /** It changes something, so a retained MQTT message must not replay it. */
  changes?: boolean;
  isSupported?(context: Context): boolean;
  run(context: Context, args: Fields, name: string): Promise<Result> | Result;
}

export type Commands<Context> = Readonly<Record<string, Command<Context>>>;

export function supportedCommands<Context>(commands: Commands<Context>, context: Context): string[] {
  return Object.keys(commands).filter((name) => commands[name].isSupported?.(context) ?? true);
}

/** The command's proper name, if the context has such a command and may run it. */
export function resolveCommand<Context>(
  commands: Commands<Context>,
  context: Context,
  given: string,
  isRetained: boolean,
): string {
  const supported = supportedCommands(commands, context);
  const name = supported.find((candidate) => canonical(candidate) === canonical(given));
  if (name === undefined) {
    throw new WqError('UNSUPPORTED', `there is no command ${quote(given)} for it. It can do: ${supported.join(', ')}.`);
  }
  if (isRetained && commands[name].changes) {
    throw new WqError(
      'BAD_INPUT',
      `${name} came in a retained message, which the broker would replay at each reconnect. Publish it without retain.`,
    );
  }
  return name;
}

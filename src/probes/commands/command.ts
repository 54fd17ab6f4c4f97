import { quote, WqError } from '../../common/errors';
import type { Fields } from '../../common/fields';
import { fold, isMisspelt } from '../../common/spelling';

export type Result = object;

export interface Command<Context> {
  /** The names of its arguments, so that a misspelt one is noticed. */
  takes: readonly string[];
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
  const typed = fold(given);
  const name = supported.find((candidate) => candidate.toLowerCase() === typed);
  if (name === undefined) {
    const near = supported.find((candidate) => isMisspelt(typed, candidate.toLowerCase()));
    const guess = near ? ` Did you mean ${near}?` : '';
    throw new WqError(
      'UNSUPPORTED',
      `there is no command ${quote(given)} for it.${guess} It can do: ${supported.join(', ')}.`,
    );
  }
  if (isRetained && commands[name].changes) {
    throw new WqError(
      'BAD_INPUT',
      `${name} came in a retained message, which the broker would replay at each reconnect. Publish it without retain.`,
    );
  }
  return name;
}

// The one declaration of a setting. It is plain data, so that the build can hand it to the editor as JSON.

/** Holds if each named choice has one of these values. */
export type Condition = Readonly<Record<string, readonly string[]>>;

interface Basics {
  label: string;
  /** Of Font Awesome 4, which Node-RED ships. */
  icon: string;
  hint?: string;
  isRequired?: boolean;
  /** What the error for a missing value tells the user to do. */
  whenMissing?: string;
  /** Folded away in the form. */
  isRare?: boolean;
  /** Otherwise the setting is neither read nor checked, and has its default. */
  readWhen?: Condition;
  /** Otherwise the form hides it, although it is read. */
  shownWhen?: Condition;
}

export interface TextSetting extends Basics {
  kind: 'text';
  default?: string;
  placeholder?: string;
  isOneLine?: boolean;
}

interface Range {
  default?: number;
  min?: number;
  max?: number;
  whole?: boolean;
  unit?: string;
}

export interface NumberSetting extends Basics, Range {
  kind: 'number';
  /** It matters only while one of the node's sources is a message property. */
  isForMessageSources?: boolean;
}

/** A number, or where to get it from. The setting `<name>Type` says which. */
export interface SourceSetting extends Basics, Range {
  kind: 'source';
}

export interface BooleanSetting extends Basics {
  kind: 'boolean';
  default: boolean;
  /** The words beside the checkbox. */
  check: string;
}

interface Choices {
  choices: readonly string[];
  /** What the form shows in place of a choice. */
  names?: Readonly<Record<string, string>>;
}

export interface ChoiceSetting extends Basics, Choices {
  kind: 'choice';
  default?: string;
  /** What the form says beneath a choice. */
  about?: Readonly<Record<string, string>>;
  /** Narrows the choices by the value of an earlier setting. */
  narrowedBy?: { setting: string; choices: Readonly<Record<string, readonly string[]>> };
}

/** Any number of choices: a list, or text with commas. */
export interface ListSetting extends Basics, Choices {
  kind: 'list';
}

/** `bus` is the id of a bus node. A `profile` is checked by the device that takes it, and a `table` by its node. */
export interface OpaqueSetting extends Basics {
  kind: 'bus' | 'profile' | 'table';
}

export type Setting =
  TextSetting | NumberSetting | SourceSetting | BooleanSetting | ChoiceSetting | ListSetting | OpaqueSetting;

/** By name, in the order of the form. */
export type Settings = Readonly<Record<string, Setting>>;

type Given<S> = S extends { kind: 'number' }
  ? number
  : S extends { kind: 'boolean' }
    ? boolean
    : S extends { kind: 'choice'; choices: readonly (infer Choice)[] }
      ? Choice
      : S extends { kind: 'list'; choices: readonly (infer Choice)[] }
        ? Choice[]
        : S extends { kind: 'text' | 'bus' }
          ? string
          : unknown;

type ValueOf<S> = S extends { default: string | number | boolean } | { isRequired: true; readWhen?: undefined }
  ? Given<S>
  : Given<S> | undefined;

export type ValuesOf<S extends Settings> = { -readonly [Name in keyof S]: ValueOf<S[Name]> };

export const SOURCE_TYPES = ['num', 'msg', 'flow', 'global', 'env'] as const;

/** For a setting in seconds. */
export const SECONDS = { kind: 'number', min: 0, max: 366 * 24 * 3600, unit: 's' } as const;

export const NAME = { kind: 'text', label: 'Name', icon: 'tag', placeholder: 'Name' } as const satisfies Setting;

export const BUS = { kind: 'bus', label: 'Bus', icon: 'sitemap' } as const satisfies Setting;

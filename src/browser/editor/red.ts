// The part of Node-RED's editor API that is used here.

export interface Variable {
  name: string;
  type: string;
  value: unknown;
}

export interface EditorNode extends Record<string, unknown> {
  id: string;
  type: string;
  /** Its flow and its group. */
  z?: string;
  g?: string;
  y?: number;
  env?: Variable[];
}

export interface Wire {
  source: EditorNode;
  sourcePort: number;
  target: EditorNode;
}

export type HistoryEvent = { dirty: boolean } & (
  | { t: 'add'; nodes: string[] }
  | { t: 'edit'; node: EditorNode; changes: object; changed: unknown }
  | { t: 'multi'; events: HistoryEvent[] }
);

type Lookup = (id: string) => EditorNode | null | undefined;

interface Editor {
  _(key: string, values?: object): string;
  notify(text: string, type: 'success' | 'warning' | 'error'): void;
  events: { emit(name: 'nodes:change', node: EditorNode): void };
  nodes: {
    node: Lookup;
    group: Lookup;
    workspace: Lookup;
    subflow: Lookup;
    eachNode(visit: (node: EditorNode) => void): void;
    eachLink(visit: (wire: Wire) => void): void;
    eachConfig(visit: (node: EditorNode) => void): void;
    import(nodes: object[], options: { generateIds: boolean; markChanged: boolean }): { nodes: EditorNode[] };
    /** The nodes as they were last deployed. */
    originalFlow(): { id: string }[] | undefined;
    updateConfigNodeUsers(node: EditorNode): void;
    dirty(isDirty?: boolean): boolean;
  };
  editor: { validateNode(node: EditorNode): void };
  history: { push(event: HistoryEvent): void };
  workspaces: { active(): string | 0; show(id: string): void; isLocked(id: string): boolean };
  view: { redraw(updateActive: boolean): void; reveal(id: string, highlight: boolean): void };
  utils: { validatePropertyExpression(text: string): boolean };
}

export interface TypedInput {
  typedInput(options: { default: string; types: (string | object)[]; typeField: JQuery }): void;
  typedInput(property: 'type' | 'value', value?: string): string;
}

export const RED = (window as unknown as { RED: Editor }).RED;

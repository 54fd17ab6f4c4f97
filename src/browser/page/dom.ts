// Views are described afresh each second, and only what differs is changed, so focus and typing are left alone.
// Text only ever becomes a text node or an attribute's value.

type Handler = (event: Event) => void;

/** `on…` are handlers. An element is replaced when its `key` changes. */
export type Attributes = Record<string, string | number | boolean | Handler | undefined>;

export interface VNode {
  tag: string;
  attributes: Attributes;
  children: Part[];
}

/** An `Element`, such as a chart, is put in place and otherwise left alone. */
type Part = VNode | Element | string;
export type Content = Part | false | undefined | Content[];

const SVG_TAGS = ['svg', 'path'];
const shown = new WeakMap<Node, VNode>();

/** `selector` is a tag with any classes: `p.note`. */
export function h(selector: string, attributes: Attributes = {}, ...content: Content[]): VNode {
  const [tag, ...classes] = selector.split('.');
  const names = [...classes, attributes.class].filter(Boolean).join(' ');
  return { tag, attributes: { ...attributes, class: names || undefined }, children: partsOf(content) };
}

/** What is left out keeps its place as empty text, so that its neighbours stay the same elements. */
function partsOf(content: Content[], parts: Part[] = []): Part[] {
  for (const each of content) {
    if (Array.isArray(each)) partsOf(each, parts);
    else parts.push(each || '');
  }
  return parts;
}

export function render(parent: Element, ...content: Content[]): void {
  updateChildren(parent, partsOf(content));
}

function updateChildren(parent: Element, parts: Part[]): void {
  let present: ChildNode | null = parent.firstChild;
  for (const part of parts) {
    const node = nodeFor(part, present);
    if (!present) parent.append(node);
    else if (node !== present) present.replaceWith(node);
    present = node.nextSibling;
  }
  while (present) {
    const next: ChildNode | null = present.nextSibling;
    present.remove();
    present = next;
  }
}

function nodeFor(part: Part, present: ChildNode | null): ChildNode {
  if (part instanceof Element) return part;
  if (typeof part === 'string') {
    if (!(present instanceof Text)) return new Text(part);
    if (present.data !== part) present.data = part;
    return present;
  }
  const earlier = present ? shown.get(present) : undefined;
  if (present && earlier === part) return present;
  const isSame = earlier?.tag === part.tag && earlier.attributes.key === part.attributes.key;
  const element = isSame ? (present as Element) : create(part.tag);
  updateChildren(element, part.children);
  const before = isSame ? earlier.attributes : {};
  for (const name in { ...before, ...part.attributes })
    setAttribute(element, name, part.attributes[name], before[name]);
  shown.set(element, part);
  return element;
}

function create(tag: string): Element {
  return SVG_TAGS.includes(tag)
    ? document.createElementNS('http://www.w3.org/2000/svg', tag)
    : document.createElement(tag);
}

function setAttribute(element: Element, name: string, value: Attributes[string], before: Attributes[string]): void {
  if (value === before || name === 'key') return;
  if (name.startsWith('on') || name === 'checked' || (name === 'value' && element.tagName !== 'OPTION')) {
    // Setting a field to what it already contains would move its caret.
    if (Reflect.get(element, name) !== value) Reflect.set(element, name, value ?? (name === 'value' ? '' : null));
  } else if (value === undefined || (value === false && !name.startsWith('aria-'))) {
    element.removeAttribute(name);
  } else {
    element.setAttribute(name, String(value));
  }
}

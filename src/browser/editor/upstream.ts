import { type EditorNode, RED, type Wire } from './red';
import { isSensor } from './settings';

const SUBFLOW = 'subflow:';

/** The sensor nodes whose readings can reach a node: through links, junctions, subflows and any other node. */
export function sensorsWiredTo(node: EditorNode): EditorNode[] {
  const [nodes, wires]: [EditorNode[], Wire[]] = [[], []];
  RED.nodes.eachNode((each) => void nodes.push(each));
  RED.nodes.eachLink((wire) => void wires.push(wire));

  const into = (ends: EditorNode[]): Wire[] => wires.filter(({ target }) => ends.some(({ id }) => id === target.id));
  const isLinked = (from: EditorNode, to: EditorNode): boolean =>
    Array.isArray(from.links) && from.links.includes(to.id);

  function before({ source, sourcePort }: Wire): Wire[] {
    const { type } = source;
    if (type === 'link in')
      return into(nodes.filter((each) => each.type.startsWith('link ') && isLinked(each, source)));
    // The input of a subflow, seen from inside.
    if (type === 'subflow') return into(nodes.filter((each) => each.type === SUBFLOW + source.z));
    if (!type.startsWith(SUBFLOW)) return type.startsWith('wq-') ? [] : into([source]);
    return wires.filter(
      ({ target }) => target.type === 'subflow' && type === SUBFLOW + target.z && target.i === sourcePort,
    );
  }

  // A set also visits what is added to it on the way, and each wire once, so a loop in the flow ends.
  const reached = new Set(into([node]));
  for (const wire of reached) for (const earlier of before(wire)) reached.add(earlier);
  const readings = [...reached].filter(({ source, sourcePort }) => isSensor(source.type) && sourcePort === 0);
  return [...new Set(readings.map(({ source }) => source))];
}

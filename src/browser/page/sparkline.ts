import { type Content, h } from './dom';

const SPARK = { width: 120, height: 40, margin: 3 };

/** A station has hundreds, and each changes only once in ten drawings. */
const drawn = new WeakMap<object, Content>();

/** `extremes` has the lowest and the highest value of each stretch in turn. */
export function sparkline(extremes: (number | null)[]): Content {
  if (!drawn.has(extremes)) drawn.set(extremes, draw(extremes));
  return drawn.get(extremes);
}

function draw(extremes: (number | null)[]): Content {
  const values = extremes.filter((value) => value !== null);
  if (values.length === 0) return undefined;
  const [low, high] = [Math.min(...values), Math.max(...values)];
  // Noise must not look like a swing.
  const range = Math.max(high - low, Math.abs(high) * 0.02) || 1;
  const stretches = extremes.length / 2;
  const outlines: { top: string[]; bottom: string[] }[] = [];
  for (let index = 0; index < stretches; index++) {
    const [min, max] = [extremes[2 * index], extremes[2 * index + 1]];
    if (min === null || max === null) continue;
    if ((extremes[2 * index - 1] ?? null) === null) outlines.push({ top: [], bottom: [] });
    const x = SPARK.margin + ((SPARK.width - 2 * SPARK.margin) * index) / (stretches - 1);
    const at = (value: number): string =>
      `${x.toFixed(1)} ${(SPARK.height / 2 - ((value - (low + high) / 2) / range) * (SPARK.height - 2 * SPARK.margin)).toFixed(1)}`;
    outlines.at(-1)?.top.push(at(max));
    outlines.at(-1)?.bottom.unshift(at(min));
  }
  const d = outlines.map(({ top, bottom }) => `M${[...top, ...bottom].join('L')}z`).join('');
  return h('svg.spark', { viewBox: `0 0 ${SPARK.width} ${SPARK.height}`, 'aria-hidden': true }, h('path', { d }));
}

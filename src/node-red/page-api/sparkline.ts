import type { TrendPoint } from './protocol';
import type { Trend } from './trend';

export const SPARKLINE_SPAN = 3_600_000;
const STRETCHES = 30;

/**
 * The last hour of one quantity in a few numbers, or as much of it as there is. A held probe says nothing about the
 * water, so that time is left empty, like silence. The ages of the `earlier` points count from the trend's start.
 */
export function sparklineOf(
  trend: Trend,
  quantity: string,
  time: number,
  earlier: TrendPoint[] = [],
): (number | null)[] {
  const hour = trend.over('hour', quantity, time).points;
  const minutes = trend.over('minutes', quantity, time);
  const before = earlier.map((point) => ({ ...point, age: point.age + time - (trend.firstAt ?? 0) }));
  const recent = (hour.at(0)?.age ?? 0) > minutes.span ? hour : minutes.points;
  const points = [...before.filter(({ age }) => age < SPARKLINE_SPAN), ...recent];
  if (points.length < 2) return [];
  const span = Math.min(points[0].age, SPARKLINE_SPAN) + 1;
  const stretches = new Array<[number, number] | null | undefined>(STRETCHES).fill(undefined);
  const indexOf = (age: number): number => Math.max(Math.floor(STRETCHES * (1 - (age + 1) / span)), 0);
  let last = 0;
  for (const { age, range, mark, followsSilence } of points) {
    const index = indexOf(age);
    const isShown = range && mark !== 'away';
    // Between two slow readings the line goes on; across silence it does not.
    stretches.fill(isShown && !followsSilence ? stretches[last] : null, last + 1, index);
    const [min, max] = stretches[index] ?? [Infinity, -Infinity];
    if (isShown) stretches[index] = [Math.min(min, range[0]), Math.max(max, range[1])];
    last = index;
  }
  return stretches.flatMap((stretch) => stretch ?? [null, null]);
}

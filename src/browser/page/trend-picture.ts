import type { TrendResponse, TrendPoint } from '../../node-red/page-api/protocol';
import type { ChartData, Shade } from './chart';

export interface TrendLine extends Omit<ChartData, 'y'> {
  shades: Shade[];
  /** The point behind each x. A break in the line has none. */
  points: (TrendPoint | undefined)[];
}

/** `present` is the time of the answer, in milliseconds since 1970. */
export function trendLine({ span, step, points }: TrendResponse, present: number): TrendLine {
  const seconds = (age: number): number => (present - age) / 1000;
  const line: TrendLine = { xs: [], lows: [], highs: [], points: [], shades: [], x: [seconds(span), seconds(0)] };
  const add = (x: number, point?: TrendPoint): void => {
    line.xs.push(x);
    line.points.push(point);
    line.lows.push(point?.range?.[0] ?? null);
    line.highs.push(point?.range?.[1] ?? null);
  };
  points.forEach((point, index) => {
    const { age, mark, followsSilence } = point;
    const earlier = index > 0 ? points[index - 1] : undefined;
    if (earlier && followsSilence) add(seconds((age + earlier.age) / 2));
    add(seconds(age), point);
    if (mark === 'good') return;
    const end = seconds(Math.max(age - step / 2, 0));
    const goesOn = earlier?.mark === mark && !followsSilence ? line.shades.at(-1)?.x : undefined;
    if (goesOn) goesOn[1] = end;
    else
      line.shades.push({ colour: `shade-${mark}`, isHatched: mark === 'doubtful', x: [seconds(age + step / 2), end] });
  });
  return line;
}

/** The values of the water itself: a standard would flatten the rest of the day. */
export function valuesInWater(points: TrendPoint[]): number[] {
  return points.flatMap(({ range, mark }) => (mark === 'away' ? [] : (range ?? [])));
}

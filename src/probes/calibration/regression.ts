import { mean } from '../../common/numbers';

/** The least-squares line through the points. */
export function regress(xs: readonly number[], ys: readonly number[]): { slope: number; intercept: number } {
  const [meanX, meanY] = [mean(xs), mean(ys)];
  const slope = mean(xs.map((x, index) => (x - meanX) * (ys[index] - meanY))) / mean(xs.map((x) => (x - meanX) ** 2));
  return { slope, intercept: meanY - slope * meanX };
}

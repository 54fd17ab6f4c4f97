// The status signs of NAMUR NE 107. They differ in shape as well as in colour.
import { h, type VNode } from './dom';

const TRIANGLE = 'M12 1.5L23.5 22h-23z';

const SIGNS = {
  failure: { shape: 'M12 1a11 11 0 1 0 0 22 11 11 0 0 0 0-22', mark: 'M8 8l8 8M16 8l-8 8' },
  'function-check': { shape: TRIANGLE, mark: 'M9.6 9.6v1.2a2.4 2.4 0 0 0 4.8 0V9.6M12 13.4V19' },
  'out-of-specification': { shape: TRIANGLE, mark: 'M9.8 11.6a2.2 2.2 0 1 1 3.3 1.9c-.7.4-1.1.8-1.1 1.8M12 18.8v.1' },
  maintenance: { shape: 'M12 .5L23.5 12 12 23.5.5 12z', mark: 'M8 11h4.5l4.5-1.5-4.5 5.5H8zM10 11V8.5' },
  ok: { shape: 'M2.5 2.5h19v19h-19z', mark: 'M7 12.5l3.5 3.5L17 8.5' },
  unknown: { shape: 'M2.5 2.5h19v19h-19z', mark: 'M8 12h8' },
};

export type SignName = keyof typeof SIGNS;

export function sign(name: SignName): VNode {
  const { shape, mark } = SIGNS[name];
  const attributes = { viewBox: '0 0 24 24', 'aria-hidden': true };
  return h(`svg.sign.${name}`, attributes, h('path.shape', { d: shape }), h('path.mark', { d: mark }));
}

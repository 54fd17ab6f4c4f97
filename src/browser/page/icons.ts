import { type VNode, h } from './dom';

const CIRCLE = 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18';

const PATHS = {
  good: 'M5 13l4.5 4.5L19 7',
  warning: 'M12 4L2.5 20h19zM12 10v4M12 17v.1',
  bad: `${CIRCLE}M9 9l6 6M15 9l-6 6`,
  silent: `${CIRCLE}M5.7 5.7l12.6 12.6`,
  pause: 'M9 6v12M15 6v12',
  wait: `${CIRCLE}M12 7.5V12l3 2`,
  info: `${CIRCLE}M12 11v5M12 8v.1`,
  flask: 'M9 3h6M10 3v6l-5.3 9.5A1.7 1.7 0 0 0 6.2 21h11.6a1.7 1.7 0 0 0 1.5-2.5L14 9V3M7.5 15h9',
  bell: 'M6 10a6 6 0 0 1 12 0c0 5 2 7 2 7H4s2-2 2-7M10 20.5h4',
  power: 'M12 3v8M7 6.3a8 8 0 1 0 10 0',
  line: 'M3 8h18M7 8v8M17 8v8M5 16h4M15 16h4',
  back: 'M15 5l-7 7 7 7',
  download: 'M12 4v11M7 11l5 5 5-5M5 20h14',
  upload: 'M12 16V5M7 9l5-5 5 5M5 20h14',
  open: 'M14 4h6v6M20 4l-9 9M18 14v6H4V6h6',
  drop: 'M12 3c-3.5 4.5-6.5 8-6.5 11.5a6.5 6.5 0 0 0 13 0C18.5 11 15.5 7.5 12 3z',
};

export type IconName = keyof typeof PATHS;

export function icon(name: IconName): VNode {
  return h('svg.icon', { viewBox: '0 0 24 24', 'aria-hidden': true }, h('path', { d: PATHS[name] }));
}

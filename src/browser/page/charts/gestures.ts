/** Positions are shares of the plot's width, from 0 to 1. */
export interface GestureListener {
  point(at: number | undefined): void;
  /** Show this part. It may reach beyond the edges. */
  show(from: number, to: number): void;
}

/** Pixels. Less is a tap, or a finger that slipped. */
const LEAST_DRAG = 16;

/** Pointing reads a value, dragging chooses a part, and two fingers zoom. Dragging up or down scrolls the page. */
export function listenForGestures(area: HTMLElement, listener: GestureListener): void {
  const pointers = new Map<number, { start: number; end: number }>();
  const selection = area.appendChild(Object.assign(document.createElement('div'), { className: 'selection' }));
  const shareOf = ({ clientX }: PointerEvent): number => {
    const { left, width } = area.getBoundingClientRect();
    return Math.min(Math.max((clientX - left) / width, 0), 1);
  };
  const chosen = (): [number, number] | undefined => {
    const [first, second] = [...pointers.values()];
    if (!first) return undefined;
    const isFar = (a: number, b: number): boolean => Math.abs(a - b) * area.clientWidth >= LEAST_DRAG;
    const { start, end } = first;
    if (!second) return isFar(start, end) ? [Math.min(start, end), Math.max(start, end)] : undefined;
    if (!isFar(start, second.start) || !isFar(end, second.end)) return undefined;
    // What was under each finger stays under it.
    const scale = Math.abs((second.start - start) / (second.end - end));
    return [start - end * scale, start + (1 - end) * scale];
  };
  const draw = (): void => {
    const [from, to] = (chosen() ?? [0, 0]).map((share) => Math.min(Math.max(share, 0), 1));
    Object.assign(selection.style, { left: `${100 * from}%`, width: `${100 * (to - from)}%` });
  };
  const forget = (): void => {
    pointers.clear();
    draw();
  };

  area.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    area.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, { start: shareOf(event), end: shareOf(event) });
    listener.point(shareOf(event));
  });
  area.addEventListener('pointermove', (event) => {
    const pointer = pointers.get(event.pointerId);
    if (pointer) pointer.end = shareOf(event);
    draw();
    listener.point(shareOf(event));
  });
  area.addEventListener('pointerup', () => {
    const part = chosen();
    forget();
    if (part) listener.show(...part);
  });
  area.addEventListener('pointercancel', forget);
  // A finger leaves as soon as it is lifted, and the value that it tapped should stay.
  area.addEventListener('pointerleave', ({ pointerType }) => pointerType === 'mouse' && listener.point(undefined));
}

import { hasGoodCrc } from './crc';
import { isPadding } from './reply-finder';
import { explainText, showBytes } from './stray-text';

const SHORTEST_FRAME = 5;

/** Says what came instead of a reply from `address`, and its likely cause. */
export function diagnoseRtu(address: number, stray: Buffer, isLate: (address: number) => boolean): string | undefined {
  const start = stray.findIndex((byte) => byte === address || !isPadding(byte));
  if (start < 0 || explainText(stray)) return undefined;
  const bytes = stray.subarray(start);
  const frameLength = wholeFrameLength(bytes);
  const got = `got ${showBytes(bytes)}`;

  if (frameLength === undefined) {
    // A glitch of a byte or two is noise on a silent line, not a device that tried to answer.
    if (bytes[0] !== address && bytes.filter((byte) => !isPadding(byte)).length < 3) return undefined;
    return `${got}, which is damaged or cut short. Check for two probes at one address, the baud rate and the termination.`;
  }
  if (isLate(bytes[0])) return diagnoseRtu(address, bytes.subarray(frameLength), isLate);
  if (bytes[0] !== address) {
    return `${got}, which comes from address ${bytes[0]}. Check for a second master on the line, or raise the timeout.`;
  }
  return `${got}, which has a good CRC but the wrong length or content. Check the kind of device, and for two probes at one address.`;
}

function wholeFrameLength(bytes: Buffer): number | undefined {
  for (let length = SHORTEST_FRAME; length <= bytes.length; length++) if (hasGoodCrc(bytes, 0, length)) return length;
  return undefined;
}

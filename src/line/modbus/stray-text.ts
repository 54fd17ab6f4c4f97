import { quote } from '../../common/errors';
import { hex } from '../../common/numbers';
import { isPadding } from './reply-finder';

const MOST_BYTES_SHOWN = 40;
const TEXT = /^[\t\n\r -~]{3,}$/;

export function showBytes(bytes: Buffer): string {
  return hex(bytes.subarray(0, MOST_BYTES_SHOWN)) + (bytes.length > MOST_BYTES_SHOWN ? ' …' : '');
}

/** If the bytes are plain text, says where that comes from. No reply is: its function code cannot be printed. */
export function explainText(bytes: Buffer): string | undefined {
  const text = Buffer.from(bytes.filter((byte) => !isPadding(byte))).toString('latin1');
  if (!TEXT.test(text)) return undefined;
  return (
    `Only the text ${quote(text)} came, and no reply from a probe. It looks like a gateway's heartbeat or registration packet. ` +
    "Turn that off in the gateway, and check the probe's power and address."
  );
}

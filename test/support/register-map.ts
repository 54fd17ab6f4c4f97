import { withCrc } from './bytes';

const byte = (number) => number.toString(16).padStart(2, '0');

/**
 * For `line.tamper`: a device at address 1 that has nothing but these words, given in hex by their first register. It
 * shares no code with the drivers or the simulator. A change of `registers` shows at the next request.
 */
export function serving(registers, functionCode = 3) {
  return (request) => {
    if (request[0] !== 1) return null;
    const words = new Map(
      Object.entries(registers).flatMap(([first, text]) =>
        text.split(' ').map((word, at) => [Number(first) + at, word]),
      ),
    );
    const [first, count] = [request.readUInt16BE(2), request.readUInt16BE(4)];
    const data = Array.from({ length: count }, (_, at) => words.get(first + at));
    if (request[1] !== functionCode || data.includes(undefined)) return withCrc(`01 ${byte(0x80 | request[1])} 02`);
    return withCrc(`01 ${byte(functionCode)} ${byte(2 * count)} ${data.join('').match(/../g).join(' ')}`);
  };
}

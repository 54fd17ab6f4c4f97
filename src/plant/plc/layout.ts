// The register map. The editor imports this file: keep Node.js out.

export const HEARTBEAT_REGISTER = 0;
export const SLOT_COUNT_REGISTER = 1;
export const FIRST_SLOT_REGISTER = 10;
export const SLOT_SIZE = 4;

/** Never 0, so that a PLC's cleared memory does not pass for a status. */
export const SLOT_STATUS = { good: 1, calibrationDue: 2, uncertain: 3, paused: 4, failed: 5 } as const;

export function registersOf(slot: number): { value: number; status: number; age: number } {
  const first = FIRST_SLOT_REGISTER + SLOT_SIZE * slot;
  return { value: first, status: first + 2, age: first + 3 };
}

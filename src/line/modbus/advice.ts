export const SILENCE_ADVICE = 'Check power, A/B wiring and the address.';

export const CONFLICT_ADVICE =
  'Check for two probes at one address, a second master on the line, or a gateway that repeats replies.';

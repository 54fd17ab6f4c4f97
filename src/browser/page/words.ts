import type { Flag } from '../../probes/devices/measurement';
import type { ProblemCode } from './api';

/** What is the matter, and what to do about it. */
export type Words = readonly [matter: string, advice: string];

export const FLAG_WORDS: Record<Flag, Words> = {
  held: ['Held', 'Flows do not trust its readings. Release it when it is back in the water.'],
  calibrating: ['Just calibrated or checked', 'Readings are trusted again after a short wait, usually a minute.'],
  'range-switching': ['Changing its range', 'Wait for the next reading.'],
  'out-of-range': ['Out of range', 'Check that the probe is under water and clean. If it is, calibrate it.'],
  'not-a-number': ['The probe sent no number', 'Switch its power off and on. If that stays, have it serviced.'],
  'not-ready': ['Not measuring yet', 'Wait a minute. If that stays, check its supply.'],
  disturbed: ['Measurement disturbed', 'Clear bubbles and dirt from the probe, and keep it off the wall.'],
  'ambient-light': ['Too much light', 'Shade the probe, or hang it deeper.'],
  'cap-missing': ['Sensor cap missing', 'Screw the cap on, or replace it if it is damaged.'],
  'measurement-failed': [
    'Measurement failed',
    'Clean the probe and check its supply. If that stays, have it serviced.',
  ],
  'scale-mismatch': ['The probe reports percent', 'In the editor, set the node’s scale to percent.'],
  'compensation-missing': [
    'No pressure, salinity or temperature has arrived',
    'A default is used. Check the flow that should supply it.',
  ],
  'compensation-stale': ['The pressure, salinity or temperature is old', 'Check the probe or flow that supplies it.'],
  'compensation-ignored': [
    'The probe ignores the pressure, salinity or temperature',
    'Turn its compensation on with its maker’s software.',
  ],
  'no-signal': ['No signal', 'The probe is probably dry. Put it under water.'],
  'line-conflict': [
    'More than one device answers',
    'Two probes may share this address. Unplug one, and give it another.',
  ],
  stuck: ['The values have stopped changing', 'Switch the probe’s power off and on, and check it in a standard.'],
  inconsistent: [
    'The probe’s values contradict each other',
    'Check that the node’s settings fit the probe, then check it in a standard.',
  ],
  'correction-unclaimed': [
    'A stored correction is not applied',
    'If this is still the same probe, adopt the correction. If it is another, decline it.',
  ],
  wiping: ['Wiping', 'Readings are trusted again when the brush has finished.'],
  'wiper-fault': ['The brush is out of position', 'Free the brush of weed and grit, then wipe.'],
  'probe-fault': ['The probe reports a fault', 'Clean it and check its supply. Its manual explains its status.'],
};

const NO_ANSWER: Words = ['The probe does not answer', 'Check its power, its cable and its address.'];

export const PROBLEM_WORDS: Record<ProblemCode, Words> = {
  TIMEOUT: NO_ANSWER,
  OFFLINE: NO_ANSWER,
  BAD_REPLY: ['Its replies are damaged', 'Look for two probes at one address, a loose wire or a wrong baud rate.'],
  EXCEPTION: ['The device refuses the request', 'Another kind of device may be at this address. Check the address.'],
  BUS_DOWN: ['The line is down', 'Check the adapter or the gateway. The line reconnects by itself.'],
  BUSY: ['The probe is busy', 'Wait for what is under way, or cancel it.'],
  BAD_INPUT: ['That was not accepted', 'Correct it, and try again.'],
  BAD_CONFIG: ['A setting is wrong', 'Open the node in the editor, correct it and deploy.'],
  UNSUPPORTED: ['This probe cannot do that', 'Reload the page to see what it can do.'],
  UNSTABLE: [
    'The reading did not settle',
    'Shake off bubbles, keep the probe still, and let the standard reach the probe’s temperature.',
  ],
  CALIBRATION_REJECTED: [
    'The result is not plausible',
    'Check that the probe is in the right standard and that the standard is fresh. Rinse the probe, and try again.',
  ],
  VERIFY_FAILED: ['The probe may not have stored it', 'Check the cable, do it again, and then check it in a standard.'],
  WRITE_LIMIT: [
    'The probe was written to too often',
    'Wait an hour, and look for a flow that sends commands in a loop.',
  ],
  STORAGE: ['A stored file cannot be used', 'Check that the station’s disk has room and can be written to.'],
  CANCELLED: ['It was cancelled', 'Someone cancelled it, or the flows were deployed. Start again.'],
  FORBIDDEN: ['The request was refused', 'Reload the page, and try again.'],
  NOT_FOUND: ['This probe is not deployed', 'Its node was removed or disabled, or a deploy is under way.'],
  INTERNAL: ['Something went wrong', 'Try again. If it stays, look in Node-RED’s log.'],
  LOST: ['Node-RED did not answer', 'It may or may not have been done. Look again when the connection is back.'],
  LOGIN: ['You may not do this', 'Log in as a user who may make changes.'],
};

/** A page that stays open across an upgrade may meet a flag or a code that it does not know. */
export function wordsFor<K extends string>(words: Record<K, Words>, key: K): Words {
  return Object.hasOwn(words, key) ? words[key] : [key, 'Reload the page to learn what this means.'];
}

/** Advice that is meant for those who write messages. The page has buttons for it. */
const FOR_MESSAGES = / (force: true [^.]*|The earlier points are kept: .*)\.?/g;

/** An error's own text as a sentence, without its code. */
export function detailOf(message: string): string {
  const detail = message
    .replace(/^[A-Z_]+: /, '')
    .replace(FOR_MESSAGES, '')
    .replace('bottle as reference', 'bottle under “Other value”');
  return detail.replace(/^[a-z](?![A-Z])/, (letter) => letter.toUpperCase());
}

import type { Warning } from '../../probes/calibration/snapshot';
import type { Flag } from '../../probes/devices/measurement';
import type { ProblemCode } from './api';

/** What is wrong, and what to do about it. */
export type Message = readonly [title: string, advice: string];

export const FLAG_MESSAGES: Record<Flag, Message> = {
  held: ['On hold', 'Its readings are marked as uncertain. Release it when it is back in the water.'],
  calibrating: ['Just calibrated or checked', 'Its readings are trusted again after a short wait, usually a minute.'],
  'range-switching': ['The probe is changing its range', 'Wait for the next reading.'],
  'out-of-range': ['Out of range', 'Check that the probe is under water and clean. If it is, calibrate it.'],
  'not-a-number': [
    'The probe sent no usable number',
    'For a custom probe, check the byte order. Otherwise check the address, and switch the probe off and on.',
  ],
  'not-ready': ['The probe is not measuring yet', 'Wait a minute. If nothing changes, check its power supply.'],
  disturbed: [
    'The measurement is disturbed',
    'Remove bubbles and dirt from the probe, and keep it away from the wall.',
  ],
  'ambient-light': ['Too much light', 'Shade the probe, or hang it deeper.'],
  'cap-missing': ['The sensor cap is missing', 'Screw the cap on, or replace it if it is damaged.'],
  'measurement-failed': [
    'The measurement failed',
    'Clean the probe and check its power supply. If that does not help, have it serviced.',
  ],
  'scale-mismatch': ['The probe reports percent', 'In the editor, set the node’s scale to percent.'],
  'compensation-missing': [
    'No pressure, salinity or temperature has arrived',
    'A default value is used. Check the flow that should supply it.',
  ],
  'compensation-stale': [
    'The pressure, salinity or temperature is out of date',
    'Check the probe or flow that supplies it.',
  ],
  'compensation-ignored': [
    'The probe ignores the pressure, salinity or temperature',
    'Turn its compensation on with the manufacturer’s software.',
  ],
  'no-signal': ['No signal', 'The probe is probably dry. Put it under water.'],
  'line-conflict': [
    'More than one device answers',
    'Two probes may have the same address. Unplug one, and give it another address.',
  ],
  stuck: ['The values have stopped changing', 'Switch the probe’s power off and on, and check it in a standard.'],
  inconsistent: [
    'The probe’s values contradict each other',
    'Check that the node’s settings match the probe, then check it in a standard.',
  ],
  'correction-unclaimed': [
    'A stored correction may be missing from this reading',
    'If this is still the same probe, adopt the correction. If it is a new probe, decline it.',
  ],
  wiping: ['Wiping', 'Its readings are trusted again when the brush has finished.'],
  'wiper-fault': ['The brush is out of position', 'Remove weed and grit from the brush, then press Wipe.'],
  spike: ['A sudden jump', 'Wait for the next readings. If it happens often, look for bubbles or debris at the probe.'],
  'probe-warning': ['The probe reports a warning', 'Its values may be wrong. Its manual explains the warning.'],
  'wrong-unit': [
    'The probe is set to another unit or parameter',
    'Set the probe back with its maker’s software, or correct the profile.',
  ],
  'probe-fault': [
    'The probe reports a fault',
    'Clean it and check its power supply. Its manual explains the status code.',
  ],
};

export const WARNING_MESSAGES: Record<Warning, Message> = {
  'large-change': [
    'The change is unusually large',
    'The probe may be in the wrong standard, the standard may be old, or the probe may be dirty.',
  ],
  'not-moved': [
    'The probe seems to be still in the tank',
    'It reads the same as before the hold. Put it in the standard, and measure again.',
  ],
  'still-in-standard': [
    'The probe seems to be still in the standard',
    'If you release it now, flows will act on the standard. Put it back, and wait until its reading has settled.',
  ],
};

const NO_ANSWER: Message = ['The probe does not answer', 'Check its power, its cable and its address.'];

export const ERROR_MESSAGES: Record<ProblemCode, Message> = {
  TIMEOUT: NO_ANSWER,
  OFFLINE: NO_ANSWER,
  BAD_REPLY: [
    'The probe’s replies are damaged',
    'Look for two probes with the same address, a loose wire or a wrong baud rate.',
  ],
  EXCEPTION: ['The device refuses the request', 'Another kind of device may be at this address. Check the address.'],
  BUS_DOWN: ['The line is down', 'Check the adapter or the gateway. The line reconnects automatically.'],
  BUSY: ['The probe is busy', 'Wait until the current action has finished, or cancel it.'],
  BAD_INPUT: ['The input was not accepted', 'Correct it, and try again.'],
  BAD_CONFIG: ['A setting is wrong', 'Open the node in the editor, correct the setting and deploy.'],
  UNSUPPORTED: ['This probe cannot do that', 'Reload the page to see what it can do.'],
  UNSTABLE: [
    'The reading did not settle',
    'Shake off bubbles, keep the probe still, and let the standard reach the probe’s temperature.',
  ],
  CALIBRATION_REJECTED: [
    'The result is not plausible',
    'Check that the probe is in the right standard and that the standard is fresh. Rinse the probe, and try again.',
  ],
  VERIFY_FAILED: [
    'The probe may not have stored the change',
    'Check the cable and try again. Then check the probe in a standard.',
  ],
  WRITE_LIMIT: [
    'The probe was written to too often',
    'Wait an hour, and look for a flow that sends commands in a loop.',
  ],
  STORAGE: ['A stored file cannot be used', 'Check that the station’s disk has free space and can be written to.'],
  CANCELLED: ['The action was cancelled', 'Someone cancelled it, or the flows were deployed. Start again.'],
  FORBIDDEN: ['The request was refused', 'Reload the page, and try again.'],
  NOT_FOUND: ['This node is not deployed', 'It was removed or disabled, or a deploy is in progress.'],
  INTERNAL: ['Something went wrong', 'Try again. If it happens again, look in Node-RED’s log.'],
  LOST: [
    'Node-RED did not answer',
    'The action may or may not have been carried out. Check again when the connection is back.',
  ],
  LOGIN: ['You do not have permission for this', 'Log in as a user who may make changes.'],
};

const COMMANDS = new Map([
  ['calibrate', 'Calibration'],
  ['checkCalibration', 'Check'],
  ['setCalibration', 'Set by command'],
  ['resetCalibration', 'Reset'],
  ['adoptCalibration', 'Correction adopted'],
  ['setCapCoefficients', 'New cap coefficients'],
  ['restore', 'Backup restored'],
  ['rollback', 'Previous coefficients restored'],
  ['undoCalibration', 'Change undone'],
]);

/** What a record of this command is called. */
export function commandTitle(command: string): string {
  return COMMANDS.get(command) ?? command;
}

/** A page that stays open across an upgrade may meet a flag or a code that it does not know. */
export function messageFor<K extends string>(messages: Record<K, Message>, key: K): Message {
  return Object.hasOwn(messages, key) ? messages[key] : [key, 'Reload the page to see what this means.'];
}

/** An error's own text as a sentence, without the code at its start. */
export function asSentence(text: string): string {
  return text.replace(/^[A-Z_]+: /, '').replace(/^[a-z](?![A-Z])/, (letter) => letter.toUpperCase());
}

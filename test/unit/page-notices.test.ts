import assert from 'node:assert/strict';
import { summaryOf } from '../../src/node-red/page-api/probe-summary';
import { failureNotice } from '../../src/browser/page/calibration/failure-notice';
import { checkView } from '../../src/browser/page/calibration/result-view';
import { trendOf } from '../../src/browser/page/calibration/settling-view';
import { conditionOf } from '../../src/browser/page/condition';
import { lineCard } from '../../src/browser/page/lines-screen';
import { failureOf } from '../../src/node-red/page-api/answers';
import { WqError } from '../../src/common/errors';
import { now } from '../../src/common/time';

const partsOf = (content) =>
  [content]
    .flat(Infinity)
    .filter(Boolean)
    .flatMap((part) => [part, ...partsOf(part.children)]);
const textOf = (content) =>
  partsOf(content)
    .filter((part) => typeof part === 'string')
    .join(' ');

describe('the notices of the page', () => {
  it('name an address from which more than one reply comes', () => {
    const counts = { online: true, requests: 9, replies: 9, timeouts: 0, damaged: 0 };
    const told = (conflict) =>
      textOf(
        lineCard({ bus: { load: 0 }, names: { 3: ['pH'] }, addresses: { 2: counts, 3: { ...counts, conflict } } }),
      );
    assert.match(told('Two probes may share it.'), /reply comes from address 3 Two probes may share it.*pH Conflict/);
    assert.doesNotMatch(told('Two probes may share it.'), /address 2/);
    assert.doesNotMatch(told(undefined), /Conflict|More than one/);
  });

  it('say that a check was not recorded', () => {
    const told = (stored) =>
      textOf(checkView({ passed: true, measured: 7, reference: 7, tolerance: 0.1, unit: 'pH', stored }));
    assert.match(told(false), /Check passed.*not recorded/);
    assert.doesNotMatch(told(undefined), /not recorded/);
  });

  it('offer a wider band, unless it would give a wrong result', () => {
    const told = (isFarOff) =>
      textOf(
        failureNotice(
          { failure: { code: 'UNSTABLE', error: '', band: 40, unit: 'µS/cm', isFarOff } },
          undefined,
          () => {},
        ),
      );
    assert.match(told(false), /Try with a band of 40 µS/);
    assert.doesNotMatch(told(true), /Try with/);
  });

  it('call no reading steady on its first sample', () => {
    const after = (steadyFor) =>
      trendOf({ trend: 'steady', series: [{ time: 0, value: 7 }], steadyFor, stableFor: 20_000 })[1];
    assert.deepEqual([after(0), after(5000)], ['Measuring', 'Steady']);
  });

  it('leave out advice that only a message can follow', () => {
    const data = { reason: 'needs-force', problem: 'it reads 7.4 pH.' };
    const failure = failureOf(new WqError('CALIBRATION_REJECTED', 'it reads 7.4 pH. force: true accepts it.', data));
    assert.match(textOf(failureNotice({ failure }, undefined)), /It reads 7\.4 pH\.$/);
    assert.equal(failure.reason, 'needs-force');
  });

  it('call a reading overdue that the list no longer gives, though no error has come', () => {
    const summary = (age, interval) => {
      const sensor = {
        bus: { settings: { name: 'A' } },
        device: {},
        probe: { sampler: {}, stored: {}, guidedCalibration: { snapshot() {} } },
        settings: { interval, samples: 1, sampleGap: 0, driver: { calibration: { quantity: 'ph' } } },
      };
      const reading = { quality: 'good', flags: [] };
      return summaryOf({ name: 'pH', sensor, reading }, { of: () => ({ lastAt: now() - age }) });
    };
    assert.equal(summary(20_000, 10_000).reading.quality, 'good');
    assert.equal(summary(40_000, 10_000).reading, undefined);
    assert.equal(conditionOf(summary(40_000, 10_000), 0).word, 'Overdue');
    assert.equal(summary(3_600_000, 0).reading.quality, 'good');
  });
});

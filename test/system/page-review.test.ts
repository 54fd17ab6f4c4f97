import assert from 'node:assert/strict';
import { useChromium } from '../support/browser-page';
import { useCleanup } from '../support/cleanup';
import { eventually, runFlow } from '../support/real-node-red';
import { BUS, PHONE, probe, Station } from '../support/station-page';

describe('the station page, when the technician makes a slip', () => {
  const newPage = useChromium();
  const afterwards = useCleanup();
  let red;
  before(async () => {
    red = await runFlow([
      BUS,
      probe('oxygen', 'oxygen', 2, { sampleGap: 0.25 }),
      probe('ph', 'ph', 3, { sampleGap: 0.25 }),
      { id: 'tool', type: 'wq-bus-tool', bus: 'bus', wires: [['out']] },
    ]);
    await simulate({ address: 2, water: { saturation: 52 } });
  });
  after(() => red?.stop());

  const simulate = (args) => red.send('tool', { payload: { command: 'simulate', ...args } });
  const calibrationOf = async (id) => (await red.send(id, { payload: { command: 'getCalibration' } })).payload;
  const detailOf = async (id) => (await fetch(`${red.url}/water-quality/probes/${id}`)).json();

  async function open(place) {
    const page = await newPage(PHONE);
    afterwards(() => page.close());
    await page.goto(`${red.url}/water-quality/#${place}`);
    return new Station(page);
  }

  /** The page's shortest steady time is 5 s. */
  function hurry(station) {
    return station.page.route('**/attempt', (route) => {
      const body = route.request().postDataJSON();
      return route.continue({ postData: body.command === 'calibrate' ? { ...body, stableFor: 1 } : body });
    });
  }

  it('reports a wrong buffer at once, and warns before a doubtful point is written to the probe', async () => {
    const station = await open('probe/ph/calibrate');
    await station.press('Hold the probe', 'Measure in pH 4.00');
    // The steady time is 60 s.
    await station.see('The reading does not match this standard', 20_000);
    assert.equal(await station.root.locator('.legend .band, .step .good').count(), 0);
    await station.assertUsable();
    await red.send('ph', { payload: { command: 'cancelCalibration' } });

    const before = await calibrationOf('ph');
    await simulate({ address: 3, water: { ph: 4.8 } });
    await station.press('Now');
    await station.shows(4.8, 0.1);
    await hurry(station);
    await station.press('Calibrate', 'Measure in pH 4.00');
    await station.see('The change is unusually large');
    await station.see('Review this point');
    assert.deepEqual((await detailOf('ph')).progress.points, []);
    await station.press('Discard the calibration');
    await station.see('The calibration was not finished');
    assert.deepEqual(await calibrationOf('ph'), before);
  });

  it('shows what calibrating oxygen in the tank would do, writes it only on request, and undoes it', async () => {
    const saturation = async () => (await detailOf('oxygen')).reading?.payload.saturation;
    await eventually('52 %', async () => Math.abs((await saturation()) - 52) < 0.5, 60_000);
    const station = await open('probe/oxygen/calibrate');
    await hurry(station);
    await station.root.getByLabel('Your name').fill('Kim');
    await station.press('Hold the probe');
    await station.pick('100 %');
    await station.press('Measure in 100 %');
    // Water at 17 to 18 °C dissolves about 9.5 mg/L.
    await station.see(/The tank read [45]\.\d\d mg\/L\. It would now read 9\.[3-7]\d mg\/L\./);
    await station.page.reload();
    await station.see('The probe seems to be still in the tank');
    await station.see('The change is unusually large');
    assert.deepEqual(await station.root.locator('.primary').allInnerTexts(), ['Discard the calibration']);
    await station.assertUsable();
    assert.equal((await calibrationOf('oxygen')).k, 1);

    await station.press('Measure again');
    await station.pick('100 %');
    await station.press('Measure in 100 %', 'Apply anyway');
    await station.see('Calibrated');
    assert.ok(Math.abs((await calibrationOf('oxygen')).k - 100 / 52) < 0.03);
    await station.press('Undo…');
    await station.see(/^Calibration \(Saturation\), .*, by Kim\.$/);
    await station.press('Undo');
    await station.see('The change was undone');
    assert.equal((await calibrationOf('oxygen')).k, 1);
    assert.equal(await station.root.getByText('Calibrated', { exact: true }).count(), 0);
    await station.press('Now');
    await station.see(/^On hold for \d+ s, by Kim$/);
  });

  it('asks before it releases a probe that is still in its standard', async () => {
    await red.send('ph', { payload: { command: 'hold' } });
    await simulate({ address: 3, water: { ph: 4.8 } });
    await red.send('ph', { payload: { command: 'checkCalibration', reference: 4.8, stableFor: 1 } });
    const station = await open('probe/ph');
    await station.press('Release');
    await station.see('The probe seems to be still in the standard');
    await station.assertUsable();
    await station.press('Keep it on hold');
    assert.equal((await detailOf('ph')).running.isHeld, true);
    await station.press('Release', 'Release anyway');
    await station.button('Hold').waitFor();
  });
});

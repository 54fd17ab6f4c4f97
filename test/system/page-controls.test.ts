import assert from 'node:assert/strict';
import { useChromium } from '../support/browser-page';
import { eventually, runFlow } from '../support/real-node-red';
import { BUS, PHONE, probe, Station } from '../support/station-page';

describe('a control on the station page', () => {
  const newPage = useChromium();
  let red, station;
  before(async () => {
    // The simulated tank has pH 7.4, and nothing lowers it: the drum is empty.
    const acid = { quantity: 'ph', action: 'lower', setpoint: 7, band: 0.2, maxRun: 4 };
    red = await runFlow([
      BUS,
      probe('ph', 'ph', 3, { group: 'Tank 1', wires: [['acid'], ['out']] }),
      { id: 'acid', type: 'wq-control', name: 'Acid pump', ...acid, wires: [['out']] },
    ]);
    station = new Station(await newPage(PHONE));
    await station.page.goto(`${red.url}/water-quality/`);
  });
  after(() => red?.stop());

  const control = async () => (await (await fetch(`${red.url}/water-quality/controls`)).json()).controls[0];
  const shows = (hasText) => station.root.locator('.control', { hasText }).waitFor();

  it('shows a lock as an alarm, which acknowledging does not end', async () => {
    await shows(/Locked.*Stopped.*Ran in the last 24 h[45] s/);
    await station.assertUsable();
    await station.press('Acknowledge Tank 1: Acid pump (locked)');
    await station.root.locator('.alarm.seen').waitFor();
    const { id, name, state, on, mode } = await control();
    assert.deepEqual([id, name, state, on, mode], ['acid', 'Acid pump', 'locked', false, 'auto']);
  });

  it('asks before each change, shows a refusal, and records the operator', async () => {
    await station.press('Hand');
    await station.root.getByLabel('Your name').fill('Kim');
    await station.press('Switch on');
    await station.root
      .locator('.control')
      .getByRole('alert')
      .getByText(/locked/)
      .waitFor();
    await station.assertUsable();
    await station.press('Cancel', 'Off');
    assert.equal((await control()).mode, 'auto');
    await station.root.getByLabel('For how long').selectOption({ label: 'Until I change it' });
    await station.press('Switch off', 'Reset…', 'Reset');
    await shows(/By hand.*Stopped/);
    await station.root.locator('.alarm').waitFor({ state: 'detached' });
    assert.equal((await control()).modeUntil, undefined);

    await station.press('Hand', 'Switch on');
    await eventually('Hand', async () => (await control()).mode === 'on');
    assert.ok(Math.abs((await control()).modeUntil - Date.now() - 600_000) < 60_000);
    await station.press('Auto', 'Return to Auto', 'Events');
    await station.root
      .locator('.event', { hasText: /Acid pump.*By Kim/ })
      .nth(3)
      .waitFor();
  });
});

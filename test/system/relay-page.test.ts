import assert from 'node:assert/strict';
import { useChromium } from '../support/browser-page';
import { useCleanup } from '../support/cleanup';
import { eventually, runFlow } from '../support/real-node-red';
import { relay } from '../support/relays';
import { BUS, PHONE, probe, Station } from '../support/station-page';

describe('a relay on the station page', () => {
  const newPage = useChromium();
  const afterwards = useCleanup();

  it("is at the top and in the tab's title while its board is dead", async () => {
    const tool = { id: 'tool', type: 'wq-bus-tool', bus: 'bus', wires: [['out']] };
    const pump = relay('waveshare', { name: 'Acid <b>pump</b>', address: 20, wires: [] });
    const red = await runFlow([BUS, probe('ph', 'ph', 3), tool, pump]);
    afterwards(() => red.stop());
    const station = new Station(await newPage(PHONE));
    await station.page.goto(`${red.url}/water-quality/`);
    const notice = station.root.locator('.relay-faults');

    await red.send('tool', { payload: { command: 'simulate', address: 20, offline: true } });
    assert.match(await notice.innerText(), /^Relay failed: Acid <b>pump<\/b>[^]*no answer from address 20/i);
    assert.match(await station.page.title(), /^⚠ Relay failed: Acid/);
    await station.assertUsable();

    await red.send('tool', { payload: { command: 'simulate', address: 20, offline: false } });
    await notice.waitFor({ state: 'detached' });
    await eventually('a plain title', async () => (await station.page.title()) === 'Water quality');
  });
});

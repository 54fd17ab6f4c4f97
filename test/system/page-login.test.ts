import assert from 'node:assert/strict';
import { useChromium } from '../support/browser-page';
import { useCleanup } from '../support/cleanup';
import { runFlow } from '../support/real-node-red';
import { adminAuth, BUS, PHONE, probe, proxyTo, Station } from '../support/station-page';

describe('the station page behind a login and a proxy, under another httpAdminRoot', () => {
  const newPage = useChromium();
  const afterwards = useCleanup();

  /** Opens it at its address without the last slash. */
  async function open(auth) {
    const red = await runFlow([BUS, probe('ph', 'ph', 3)], { settings: { httpAdminRoot: '/admin', adminAuth: auth } });
    afterwards(() => red.stop());
    const proxy = await proxyTo(red.url, '/farm/north');
    afterwards(proxy.close);
    const page = await newPage(PHONE);
    afterwards(() => page.close());
    await page.goto(`${proxy.url}/farm/north/admin/water-quality`);
    return new Station(page);
  }

  it('lets in only who may read, and gives a reader everything but buttons that change', async () => {
    const station = await open(adminAuth());
    await station.logIn('rita', 'guess');
    await station.see('The name or the password is wrong');
    await station.assertUsable();
    await station.logIn('nobody');
    await station.see('This user may not see the probes');

    await station.logIn('rita');
    await station.see('Logged in as rita (read-only)');
    await station.press('ph');
    await station.shows(7.4, 0.1);
    assert.equal(await station.button(/^(Hold|Read now)$/).count(), 0);
    await station.press('Calibrate');
    await station.see('To calibrate, log in');
    assert.equal(await station.root.locator('.step button').count(), 0);
    await station.press('History');
    assert.match((await station.download('Report')).name, /\.html$/);
    assert.equal(await station.root.getByText(/Restore…|Reset…/).count(), 0);

    await station.press('Log out');
    await station.logIn('tech');
    await station.press('Calibrate', 'Hold the probe');
    await station.see('Choose a method');
    await station.page.reload();
    await station.see('Choose a method');
  });

  it('asks for the login again when it has expired, and goes on where it was', async () => {
    const station = await open(adminAuth({ sessionExpiryTime: 8 }));
    await station.logIn('alice');
    await station.see('Logged in as alice');
    await station.page.evaluate('location.hash = "probe/ph/history"');
    await station.root.getByLabel('Password').waitFor();
    await station.logIn('alice');
    await station.see('has not been calibrated');
  });

  it('shows an anonymous reader the values, and a way to log in', async () => {
    const station = await open(adminAuth({ default: { permissions: 'read' } }));
    await station.see('Not logged in (read-only)');
    await station.press('ph');
    await station.shows(7.4, 0.1);
    await station.press('Log in');
    await station.logIn('alice');
    await station.press('Hold');
    await station.see(/^On hold for \d+ s, by alice$/);
    await station.press('Release');
    await station.button('Hold').waitFor();
  });
});

import assert from 'node:assert/strict';
import { useChromium } from '../support/browser-page';
import { runFlow } from '../support/real-node-red';
import { adminAuth, BUS, PASSWORD, PHONE, probe, Station } from '../support/station-page';

/** `wrong` is what the probe reads in the last standard before it is calibrated, and `right` what it should. */
const CASES = {
  conductivity: {
    type: 'conductivity',
    method: 'One point',
    standards: ['1413 µS/cm'],
    wrong: /1\.55\d/,
    right: [1.413, 0.01],
  },
  'three pH buffers': {
    type: 'ph',
    method: 'Three buffers',
    standards: ['pH 4.00', 'pH 6.86', 'pH 9.18'],
    wrong: /9\.4[6-9]/,
    right: [9.18, 0.03],
  },
  'a JUMO': {
    type: 'jumo-turbidity',
    method: 'Two points',
    standards: ['0 NTU', '100 NTU'],
    wrong: /1(09|10)\.\d/,
    right: [100, 1],
  },
};

const PLACES = ['on a phone', 'in the sidebar'];

/** From a miscalibrated probe to a right reading. Resolves with the report. */
async function calibrate(station, name, { method, standards, wrong, right }) {
  await station.press(name, 'Calibrate', 'Give it an error to correct', 'Hold the probe');
  await station.pick(method);
  await station.hurry();
  for (const [index, standard] of standards.entries()) {
    if (index > 0) await station.see(`Standard ${index + 1} of ${standards.length}`, 150_000);
    if (method !== 'Three buffers') await station.pick(standard);
    await station.measureIn(standard);
    await station.see(/s to go/);
  }
  await station.see('Review the calibration', 150_000);
  await station.press(/^Apply/);
  await station.see('Calibrated');
  assert.match(await station.root.locator('tbody tr').last().innerText(), wrong);

  await station.press('Now');
  await station.shows(...right);
  await station.press('Calibrate', 'Next: put it back', 'Move it into the tank');
  await station.release();
  const report = await station.download('Download the report');
  await station.press('See its readings');
  await station.root.locator('.probe-title', { hasText: 'Probe OK' }).waitFor();
  assert.deepEqual(
    station.page.errors.filter((text) => !text.includes('401')),
    [],
  );
  await station.page.close();
  return report;
}

// Each probe is calibrated in both places, with and without a login. The quickest also covers the other two pairs.
for (const [user, mainPlace] of [
  [undefined, 'on a phone'],
  ['alice', 'in the sidebar'],
]) {
  describe(`calibrating by clicks alone, ${user ? 'with' : 'without'} a login`, function () {
    this.timeout(400_000);
    const newPage = useChromium();
    const runs = PLACES.flatMap((place) =>
      Object.entries(CASES).map(([what, steps]) => ({ name: `${what} ${place}`, place, steps })),
    ).filter(({ place, steps }) => place === mainPlace || steps === CASES.conductivity);
    const outcomes = new Map();
    let red;

    async function open(place) {
      const page = await newPage(place === 'on a phone' ? PHONE : {});
      if (place === 'on a phone') {
        await page.goto(`${red.url}/water-quality/`);
        if (user) await new Station(page).logIn(user);
        return new Station(page);
      }
      await page.goto(red.url);
      if (user) {
        await page.fill('#node-dialog-login-username', user);
        await page.fill('#node-dialog-login-password', PASSWORD);
        await page.click('#node-dialog-login-submit');
      }
      return Station.inSidebar(page);
    }

    before(async () => {
      const probes = runs.map(({ name, steps }, index) =>
        probe(`p${index}`, steps.type, index + 1, { name, interval: 2 }),
      );
      red = await runFlow([BUS, ...probes], { settings: user ? { adminAuth: adminAuth() } : {} });
      // They wait for probes to settle, so they run side by side.
      for (const { name, place, steps } of runs) {
        outcomes.set(
          name,
          calibrate(await open(place), name, steps).catch((error) => ({ error })),
        );
      }
    });
    after(() => red?.stop());

    for (const { name } of runs) {
      it(`takes ${name} to a right reading and a report`, async () => {
        const { error, name: filename, text } = await outcomes.get(name);
        if (error) throw error;
        assert.match(filename, /\.html$/);
        assert.ok(text.includes(name) && text.includes(user ?? ''), text);
        assert.ok(red.heard.some(({ topic, payload }) => topic === name && payload.state === 'done'));
      });
    }
  });
}

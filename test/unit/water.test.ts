import assert from 'node:assert/strict';
import { practicalSalinity, resistivity, totalDissolvedSolids } from '../../src/common/water/conductivity';
import { oxygenSolubility } from '../../src/common/water/oxygen';
import { near } from '../support/near';

describe('the chemistry', () => {
  // mg/L at 1013.25 hPa and 0, 10, 20 and 30 °C, by salinity. Fresh water is from the published tables; the rest, like
  // the salinities below, is from the TEOS-10 toolbox (GSW-Python 3.6.16).
  const SOLUBILITY = {
    0: [14.62, 11.29, 9.09, 7.56],
    5: [14.12, 10.934, 8.829, 7.356],
    10: [13.636, 10.59, 8.573, 7.157],
    20: [12.714, 9.934, 8.081, 6.773],
    35: [11.445, 9.024, 7.395, 6.235],
  };
  for (const [salinity, row] of Object.entries(SOLUBILITY)) {
    it(`gives the published oxygen at saturation for salinity ${salinity}`, () => {
      // The manual's formula is older than these figures, and lies furthest from them in icy sea water.
      const tolerance = salinity === '35' ? 0.045 : 0.04;
      row.forEach((published, index) =>
        near(oxygenSolubility(10 * index, 1013.25, Number(salinity)), published, tolerance),
      );
    });
  }

  it('takes the vapour pressure off the air pressure', () => {
    // Water's vapour pressure is 23.39 hPa at 20 °C.
    near(oxygenSolubility(20, 600, 0) / oxygenSolubility(20, 1013.25, 0), (600 - 23.39) / (1013.25 - 23.39), 1e-4);
  });

  it('gives the published salinity from fresh water to sea water', () => {
    const byConductivity = {
      0.01: 0.00326,
      0.1: 0.04621,
      0.5: 0.24038,
      1.413: 0.70627,
      3: 1.55863,
      5: 2.6796,
      12.88: 7.3921,
      35: 22.01004,
      60: 40.20199,
    };
    for (const [conductivity, salinity] of Object.entries(byConductivity))
      near(practicalSalinity(Number(conductivity)), salinity, 0.0002);
    near(practicalSalinity(53.07), 35, 0.005);
  });

  it('runs from 0 without a step where the extension for fresh water ends', () => {
    near(practicalSalinity(0), 0, 1e-12);
    for (let conductivity = 0.01; conductivity < 70; conductivity += 0.01) {
      const rise = practicalSalinity(conductivity + 0.01) - practicalSalinity(conductivity);
      assert.ok(rise > 0.004 && rise < 0.009, `${rise} at ${conductivity}`);
    }
  });

  it('gives TDS by the manual, and the resistivity of pure water', () => {
    near(totalDissolvedSolids(1, 0.64), 640, 1e-9);
    near(resistivity(0.000055) / 1e6, 18.18, 0.01);
  });
});

/** The frames of Yosemitech's manuals and of Aqualabo's specification, as [request, reply]. */
export const MORE_FRAMES = {
  readWithFlag: ['01 03 26 00 00 05 8E 81', '01 03 0A 00 00 8D 41 00 00 8D 41 00 00 C7 33'],
  wipe: ['01 10 31 00 00 00 00 74 94', '01 10 31 00 00 00 CE F5'],
  setTenMinutes: ['01 10 32 00 00 01 02 0A 00 B3 33', '01 10 32 00 00 01 0F 71'],
  readInterval: ['01 03 32 00 00 01 8A B2', '01 03 02 1E 00 B1 E4'],
  ammonium: ['01 03 28 00 00 06 CC 68', '01 03 0C 33 33 F3 40 00 00 80 3F 66 66 A6 40 6C 7D'],
  ammoniumPh: ['01 03 26 00 00 04 4F 41', '01 03 08 85 EB D1 C0 00 00 E0 40 5C E6'],
  identity: [
    '1E 03 0D 00 00 31 84 DD',
    '1E 03 62 43 34 45 20 2F 53 61 6C 69 6E 69 74 65 2F 54 65 6D 70 20 50 4F 4E 53 45 4C 20 20 20 20 20 20 20 ' +
      '53 4E 2D 50 43 34 45 42 2D 30 31 33 33 20 20 20 20 20 20 20 20 20 20 20 20 20 20 20 20 20 20 20 03 01 03 01 ' +
      'B0 43 20 20 20 20 B5 53 2F 63 6D 20 67 2F 4B 67 20 20 70 70 6D 20 20 20 20 20 20 20 20 20 70 B4',
  ],
  measuringTime: ['1E 03 00 A4 00 01 C7 86', '1E 03 02 01 CC 2C 43'],
  statusAndValues: [
    '0B 03 00 52 00 0B A5 76',
    '0B 03 16 80 40 BE C8 00 00 3C BA D9 C6 37 4D 1C 7A 3C 3C A4 FB 00 00 00 00 73 62',
  ],
};

export const START_WITH_QUANTITY_1 = '01 03 25 00 00 01 8F 06';

/** Replies of real low-cost probes, by the preset that reads them. */
export const LOW_COST_REPLIES = {
  'renke-oxygen': '01 03 0C 3F 68 9B 06 40 D1 A5 9D 41 B6 CA 02 5D D2',
  'dfrobot-orp': '01 03 04 01 36 00 E2 9B 88',
  'seeed-oxygen': '01 03 08 00 62 00 02 01 01 00 01 3E 2D',
};

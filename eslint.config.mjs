import js from '@eslint/js';
import tseslint from 'typescript-eslint';
import { noImportCycles } from './scripts/no-import-cycles.mjs';

// A layer may import only those after it. The simulator comes after the devices, so it cannot share their tables.
const layers = [
  'node-red',
  'alarm',
  'export',
  'incoming',
  'commands',
  'sensors',
  'calibration',
  'storage',
  'devices',
  'simulator',
  'water',
  'master',
  'modbus',
  'transports',
  'settings',
  'support',
];
const alsoForbidden = { devices: ['simulator'] };

const layerRules = layers.slice(1).map((layer, index) => ({
  files: [`src/${layer}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^node-red$|/(nodes|editor|page|${[...layers.slice(0, index + 1), ...(alsoForbidden[layer] ?? [])].join('|')})/`,
            message: 'Imports point down the layers: see docs/architecture.md.',
          },
        ],
      },
    ],
  },
}));

export default tseslint.config(
  { ignores: ['dist', 'resources'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    files: ['{src,nodes,scripts,bench}/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { local: { rules: { 'no-import-cycles': noImportCycles } } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'local/no-import-cycles': 'error',
    },
  },
  layerRules,
);

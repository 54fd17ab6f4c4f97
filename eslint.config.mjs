import js from '@eslint/js';
import tseslint from 'typescript-eslint';
import { noImportCycles } from './scripts/no-import-cycles.mjs';

// A layer may import only those after it. The simulator comes after the devices, so it cannot share their tables.
const layers = [
  'browser',
  'node-red',
  'plant',
  'probes/commands',
  'probes/sensors',
  'probes/calibration',
  'probes/storage',
  'probes/devices',
  'probes/simulator',
  'line/master',
  'line/modbus',
  'line/transports',
  'common',
];
const alsoForbidden = { 'probes/devices': ['probes/simulator'] };
const DOWN = 'Imports point down the layers: see docs/architecture.md.';

function forbiddenTo(layer, index) {
  const folders = [...layers.slice(0, index), ...(alsoForbidden[layer] ?? [])].map((path) => path.split('/').at(-1));
  const patterns = [{ regex: `^(\\.\\./)+(probes/|line/)?(${['nodes', ...folders].join('|')})/`, message: DOWN }];
  if (layer !== 'node-red') patterns.push({ regex: '^node-red$', message: 'Only src/node-red knows the runtime.' });
  if (layer === 'browser') {
    patterns.push({
      regex: '^node:|/node-red/(?!.*protocol$)',
      message: 'Browser code shares only the protocol files with the Node-RED layer.',
    });
  }
  return patterns;
}

const layerRules = layers.map((layer, index) => ({
  files: [`src/${layer}/**`],
  rules: { 'no-restricted-imports': ['error', { patterns: forbiddenTo(layer, index) }] },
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

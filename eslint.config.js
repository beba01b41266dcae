import js from '@eslint/js'
import { defineConfig, globalIgnores } from 'eslint/config'
import globals from 'globals'
import typescript from 'typescript-eslint'
import { noCircle } from './scripts/noCircle.js'

/** The folders of `src/`. Each may import only from those before it. */
const LAYERS = [
  'check',
  'dtype',
  'layout',
  'engine',
  'text',
  'array',
  'call',
  'copy',
  'make',
  'view',
  'stream',
  'traverse',
  'math',
  'select',
  'random',
  'matrix',
  'reduce',
  'async',
  'bytes',
  'npy',
  'csv',
  'safetensors',
  'fs',
  'zarr',
  'parallel',
  'fp',
  'stdlib',
  'native',
  'command',
]

const NODE_LAYERS = ['fs', 'parallel', 'native', 'command']

const importOrder = LAYERS.map((layer, position) => ({
  files: [`src/${layer}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${[...LAYERS.slice(position + 1), 'index'].join('|')})[/.]`,
            message: `${layer}/ may import only from the folders before it in eslint.config.js.`,
          },
          ...(NODE_LAYERS.includes(layer)
            ? []
            : [{ regex: '^node:', message: `${layer}/ must run in browsers.` }]),
        ],
      },
    ],
    'no-restricted-globals': NODE_LAYERS.includes(layer) ? 'off' : ['error', 'Buffer', 'process'],
  },
}))

export default defineConfig(
  globalIgnores(['dist', 'coverage', 'docs/api', '**/build']),
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['docs/examples/browser/*.js'], languageOptions: { globals: globals.browser } },
  { files: ['test/**/*.ts', 'docs/**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['src/**/*.ts'],
    plugins: { local: { rules: { 'no-circle': noCircle } } },
    rules: { 'local/no-circle': 'error' },
  },
  importOrder,
)

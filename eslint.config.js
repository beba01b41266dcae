import js from '@eslint/js'
import { defineConfig, globalIgnores } from 'eslint/config'
import globals from 'globals'
import typescript from 'typescript-eslint'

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
  'reduce',
  'async',
  'npy',
  'fs',
  'zarr',
  'fp',
  'stdlib',
  'native',
]

/** AssemblyScript, whose types only its own compiler knows. */
const KERNELS = 'src/engine/vector/kernels/*.ts'

const NODE_LAYERS = ['fs', 'native']

/** The folders within `engine/`, which may import each other. */
const ENGINE = ['elementwise', 'folding', 'fusion', 'vector']

const allowedIn = (layer, position) => [
  ...LAYERS.slice(0, position),
  ...(layer === 'engine' ? ENGINE : []),
]

const importOrder = LAYERS.map((layer, position) => ({
  files: [`src/${layer}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(?!(${allowedIn(layer, position).join('|')})/)\\w+/`,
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
    files: [KERNELS],
    extends: [typescript.configs.recommended],
    // A method of AssemblyScript must take all the arguments that it is given.
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { args: 'none', varsIgnorePattern: '^T$' }],
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: [KERNELS],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  importOrder,
)

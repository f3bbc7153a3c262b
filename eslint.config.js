// The rules for the JavaScript outside clients/ and examples/, which have their own.

import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';

const BROWSER = 'service/src/main/resources/**';

export default defineConfig(
  { ignores: ['clients/', 'examples/', '**/target/'] },
  js.configs.recommended,
  {
    rules: {
      eqeqeq: 'error',
      'no-unused-vars': ['error', { ignoreRestSiblings: true }],
      'no-var': 'error',
      'prefer-const': 'error',
    },
  },
  { ignores: [BROWSER], languageOptions: { globals: globals.nodeBuiltin } },
  { files: [BROWSER], languageOptions: { globals: globals.browser } },
  // The functions that these tests hand to the browser run there.
  { files: ['service/src/test/console/**'], languageOptions: { globals: { EventSource: false } } },
  { files: ['load-tests/**'], languageOptions: { globals: { __ENV: false, __ITER: false, __VU: false, open: false } } },
);

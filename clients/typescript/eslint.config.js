// typescript-eslint needs TypeScript 6 as its parser, so that is installed beside TypeScript 7, which compiles.
// The rules that need types are off, because they take four times as long as the rest.

import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

export default defineConfig(
  { ignores: ['**/dist/', '**/build/', '**/board.js'] },
  js.configs.recommended,
  typescript.configs.strict,
  typescript.configs.stylistic,
  { rules: { eqeqeq: 'error', '@typescript-eslint/consistent-type-definitions': 'off' } },
);

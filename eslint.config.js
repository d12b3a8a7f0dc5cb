import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { importsPointDown } from './tools/imports-point-down.js';

export default defineConfig(
  { ignores: ['**/dist/', '**/pagewright-env.d.ts', 'test/fixtures/', 'tools/bench/site/', '**/node_modules/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['src/**/*-client.js', 'starters/*/static/*.js'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { layers: { rules: { 'imports-point-down': importsPointDown } } },
    rules: {
      'layers/imports-point-down': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
);

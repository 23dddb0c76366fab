import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

// AssemblyScript allows decorators on functions, which no TypeScript parser does: blank them, keeping positions.
const assemblyScriptParser = {
  meta: { name: 'assemblyscript' },
  parseForESLint: (code, options) => ts.parser.parseForESLint(code.replaceAll('@inline', '       '), options),
};

export default defineConfig(
  { ignores: ['bin', 'dist', 'build', 'results', 'test/fixtures/stopping'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: { console: 'readonly', process: 'readonly', URL: 'readonly' } } },
  {
    files: ['src/**/*.ts', 'assembly/**/*.ts', 'bench/**/*.ts', 'scripts/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['assembly/**/*.ts'], languageOptions: { parser: assemblyScriptParser } },
);

import { join } from 'node:path';
import { ROOT } from '../offline/support/command.js';

const compilerOptions = {
  strict: true,
  noEmit: true,
  target: 'es2022',
  module: 'nodenext',
  types: ['node'],
  typeRoots: [join(ROOT, 'node_modules/@types')],
};

/** The files that make a folder a strict TypeScript project. The package's types are checked too. */
export const TYPESCRIPT_PROJECT = {
  'package.json': '{ "type": "module" }',
  'tsconfig.json': JSON.stringify({ compilerOptions }),
};

export const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');

#!/usr/bin/env node
import { report } from './program/failure.js';
import { createProgram } from './program/program.js';
import { endQuietlyOnClosedPipe } from './terminal/output.js';

endQuietlyOnClosedPipe();
try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = report(error);
}

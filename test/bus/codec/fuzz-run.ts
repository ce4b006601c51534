// Decodes mutated messages and prints how each ended. A test runs it with a small heap.
import { deepStrictEqual } from 'node:assert';
import {
  decodeMessage,
  decodeValue,
  encodeMessage,
  encodeValue,
} from '../../../packages/bus/src/index.js';
import { QmfError } from '../../../packages/schema/src/index.js';
import { fuzzRuns, mutations } from '../../support/mutate.js';
import { recordings } from './recordings.js';

const value = { n: [1, -(2n ** 63n), 0.5, null, true], é: { bytes: Uint8Array.of(255) } };
const own = encodeMessage({
  exchange: 'qmf.default.topic',
  subject: 'a.b',
  headers: { method: 'request', partial: null },
  correlationId: '1',
  ttl: 1000,
  body: encodeValue(value),
});
const samples = [own, ...recordings().map(({ bytes }) => bytes)];
const runs = Math.ceil(fuzzRuns(20_000) / samples.length);
const outcomes = {};

function attempt(bytes, binaryAsText) {
  try {
    const body = decodeValue(decodeMessage(bytes).body, { binaryAsText });
    deepStrictEqual(decodeValue(encodeValue(body)), body);
    return 'read';
  } catch (error) {
    if (error instanceof QmfError) return error.code;
    throw new Error(`on ${bytes.toString('hex')}`, { cause: error });
  }
}

for (const [seed, sample] of samples.entries()) {
  for (const mutant of mutations(sample, { seed, runs })) {
    const outcome = attempt(mutant, mutant.length % 2 === 0);
    outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
  }
}
console.log(JSON.stringify(outcomes));

import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { apiListing } from '../../scripts/api-listing.js';
import { ROOT } from '../offline/support/command.js';

let listing;
beforeAll(() => {
  listing = apiListing();
});

test('the public API is what docs/api.md lists; `npm run api` accepts a change', () => {
  expect(listing).toBe(readFileSync(`${ROOT}/docs/api.md`, 'utf8'));
});

test('every export, and each of its members, has a doc comment', () => {
  const exported = listing.split('\n\n').filter((block) => /^export /m.test(block));
  expect(exported.length).toBeGreaterThan(50);
  expect(exported.filter((block) => block.includes('(undocumented)'))).toEqual([]);
});

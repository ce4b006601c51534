import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project, ROOT, success } from './support/command.js';

test.for([
  [[], 'inbox: 12 messages, 48200 bytes\narchive: 7000 messages, 9007199254740993 bytes\n'],
  [['_object_id == "spam"'], 'spam: 3 messages, 900 bytes\n'],
])('examples/offline.js %j', async ([args, stdout]) => {
  const outcome = await project().node([join(ROOT, 'examples/offline.js'), ...args]);
  expect(outcome).toEqual(success(stdout));
});

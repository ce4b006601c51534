import { expect, test } from 'vitest';
import { run } from './support/command.js';

test('shows discovery, a query, a call, an event and a subscription, and exits by itself', async () => {
  const { status, stdout, stderr } = await run(['demo']);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const [, agents, query, call, event, subscription, end] = stdout.split('\n\n');
  expect(agents.match(/demo:\w+:\w+/g)).toEqual([
    'demo:archiver:east',
    'demo:archiver:west',
    'demo:gateway:east',
  ]);
  expect(query.match(/^ {2}demo:archiver:.* KiB /gm)).toHaveLength(5);
  expect(call).toMatch(/depth +\d+$/);
  expect(event).toMatch(/warning +demo:archiver:east +backlog +queue=logs depth=\d+/);
  expect(subscription).toMatch(/logs +\d+ +true [\s\S]+ logs +\d+ +false /);
  expect(end).toMatch(/^The hub routed \d+ messages/);
});

import { expect, test } from 'vitest';
import { eachBroker } from '../support/brokers.js';
import { addBoxes, depthsOf, Mailbox } from '../support/mail.js';
import { siteOn } from '../support/site.js';
import { opcodeOf, wiretap } from '../support/wiretap.js';

const summary = ({ added, updated, removed }) => [added, updated, removed].map(depthsOf);

eachBroker('live views', (broker) => {
  async function watching(depths, options, agentOptions, consoleOptions) {
    const site = siteOn(broker);
    const agent = await site.agent('a', agentOptions);
    const boxes = addBoxes(agent, depths);
    const qmf = await site.console(agent, consoleOptions);
    const view = await qmf.watch(Mailbox, { publishInterval: 20, ...options });
    return { site, agent, boxes, qmf, view, seen: () => depthsOf(view.objects) };
  }

  test('it opens with the present matches, and then reports changes', async () => {
    const { agent, boxes, view, seen } = await watching(
      { stays: 20, drains: 20, goes: 20, empty: 0 },
      { where: 'depth > 10' },
    );
    expect(seen()).toEqual({ stays: 20, drains: 20, goes: 20 });
    const changes = view[Symbol.asyncIterator]();
    expect(summary((await changes.next()).value)).toEqual([seen(), {}, {}]);
    boxes.stays.incValue('depth');
    boxes.drains.setValue('depth', 0);
    boxes.goes.destroy();
    agent.addObject(Mailbox, { name: 'comes', depth: 30 });
    expect(summary((await changes.next()).value)).toEqual([
      { comes: 30 },
      { stays: 21 },
      { drains: 0, goes: 20 },
    ]);
    expect(await view.objects[0].invokeMethod('purge', { limit: 1 })).toEqual({ removed: 1 });
  });

  test('a slow reader gets merged changes', async () => {
    const { agent, boxes, view, seen } = await watching({ inbox: 0 });
    const changes = view[Symbol.asyncIterator]();
    await changes.next();
    const brief = agent.addObject(Mailbox, { name: 'brief', depth: 1 });
    boxes.inbox.setValue('depth', 1);
    await expect.poll(seen).toEqual({ inbox: 1, brief: 1 });
    brief.destroy();
    boxes.inbox.setValue('depth', 2);
    await expect.poll(seen).toEqual({ inbox: 2 });
    expect(summary((await changes.next()).value)).toEqual([{}, { inbox: 2 }, {}]);
  });

  test('it spans agents that come, go and restart', async () => {
    const { site, agent, seen } = await watching({ first: 1 });
    const later = await site.agent('later');
    addBoxes(later, { second: 2 });
    await expect.poll(seen).toEqual({ first: 1, second: 2 });
    await agent.close();
    await expect.poll(seen).toEqual({ second: 2 });
    addBoxes(await site.agent('a'), { third: 3 });
    await expect.poll(seen).toEqual({ second: 2, third: 3 });
  });

  test('agents narrows it, and names the agent that is not there yet', async () => {
    const { site, view, seen } = await watching({ first: 1 }, { agents: ['example.org:mailer:b'] });
    expect([seen(), view.failures[0].error.code]).toEqual([{}, 'NOT_FOUND']);
    addBoxes(await site.agent('b'), { second: 2 });
    await expect.poll(seen).toEqual({ second: 2 });
    expect(view.failures).toEqual([]);
  });

  test('it returns to the exact set when the last message is lost', async () => {
    const tap = wiretap();
    const { boxes, seen } = await watching({ inbox: 1 }, {}, { via: tap.via });
    const isChange = (m) => opcodeOf(m) === '_data_indication' && !('x-snapshot' in m.headers);
    tap.outgoing = (message) => (isChange(message) ? null : message);
    boxes.inbox.setValue('depth', 2);
    await expect.poll(seen).toEqual({ inbox: 2 });
    expect(tap.sent.filter(isChange)).toHaveLength(1);
  });

  test('an agent that refuses is in failures until it relents', async () => {
    let isAllowed = false;
    const told = [];
    const { view, seen } = await watching(
      { inbox: 1 },
      { onFailure: ({ error }) => told.push(error.code) },
      { authorize: () => isAllowed },
    );
    expect(view.failures.map(({ error }) => error.code)).toEqual(['FORBIDDEN']);
    isAllowed = true;
    await expect.poll(seen).toEqual({ inbox: 1 });
    expect([view.failures, told]).toEqual([[], ['FORBIDDEN']]);
  });

  test('closing it ends its readers and its subscriptions', async () => {
    const { agent, view } = await watching({});
    const pending = view[Symbol.asyncIterator]().next();
    await view[Symbol.asyncDispose]();
    await view.close();
    expect((await pending).done).toBe(true);
    await expect.poll(() => agent.counters.subscriptions).toBe(0);
  });
});

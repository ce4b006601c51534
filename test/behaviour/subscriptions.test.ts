import { expect, test } from 'vitest';
import { eachBroker } from '../support/brokers.js';
import { addBoxes, depthsOf, Mailbox, manyDepths } from '../support/mail.js';
import { collect, nextItem, rejection, siteOn } from '../support/site.js';
import { opcodeOf, wiretap } from '../support/wiretap.js';

eachBroker('subscriptions', (broker) => {
  async function subscribe(depths, options, agentOptions) {
    const site = siteOn(broker);
    const agent = await site.agent('a', agentOptions);
    const boxes = addBoxes(agent, depths);
    const qmf = await site.console(agent);
    const next = async () => (await nextItem(qmf, 'SUBSCRIPTION_INDICATION')).params;
    const params = await qmf.createSubscription(agent.name, Mailbox, {
      publishInterval: 20,
      ...options,
    });
    return { site, agent, boxes, qmf, params, next, first: await next() };
  }

  test('the first indication holds every match, even if there are none', async () => {
    const options = { where: 'depth > 10', consoleHandle: { mine: true }, lifetime: 60_500 };
    const { params, first } = await subscribe({ empty: 0 }, options);
    expect(params).toEqual({
      subscriptionId: expect.any(String),
      publishInterval: 20,
      lifetime: 60_500,
      consoleHandle: options.consoleHandle,
      error: undefined,
    });
    expect(first).toMatchObject({ data: [], removed: [], snapshot: true });
    expect(first.consoleHandle).toBe(options.consoleHandle);
  });

  test('a snapshot of many parts is one indication', async () => {
    const { first } = await subscribe(manyDepths(500), {}, { maxMessageSize: 2048 });
    expect(depthsOf(first.data)).toEqual(manyDepths(500));
  });

  test('the changes of an interval are merged, and the rest is not sent', async () => {
    const { boxes, next } = await subscribe({ inbox: 1, other: 1 });
    for (let i = 0; i < 100; i++) boxes.inbox.incValue('depth');
    boxes.other.setValue('depth', 1);
    const { data, snapshot } = await next();
    expect([data.length, depthsOf(data), snapshot]).toEqual([1, { inbox: 101 }, false]);
  });

  test('objects enter and leave the match', async () => {
    const { boxes, next } = await subscribe({ in: 0, out: 20, never: 0 }, { where: 'depth > 10' });
    boxes.in.setValue('depth', 11);
    boxes.out.setValue('depth', 10);
    boxes.never.setValue('depth', 1);
    const { data, removed } = await next();
    expect([depthsOf(data), depthsOf(removed)]).toEqual([{ in: 11 }, { out: 10 }]);
    expect(removed[0].isDeleted).toBe(false);
  });

  test('a deleted object comes once with its last values, however short its life', async () => {
    const { agent, boxes, next } = await subscribe({ inbox: 1 });
    const brief = agent.addObject(Mailbox, { name: 'brief', depth: 1 });
    brief.setValue('depth', 2);
    brief.destroy();
    boxes.inbox.destroy();
    agent.addObject(Mailbox, { name: 'inbox', depth: 9 });
    expect((await next()).data.map((box) => [box.values.depth, box.isDeleted])).toEqual([
      [2, true],
      [1, true],
      [9, false],
    ]);
  });

  test('with select, a change to another value is not news', async () => {
    const { boxes, next } = await subscribe({ a: 1, b: 1 }, { select: ['depth'] });
    boxes.a.setValue('owner', 'root');
    boxes.b.setValue('depth', 2);
    expect((await next()).data.map(({ values }) => values)).toEqual([{ depth: 2 }]);
  });

  test('the agent brings the terms within its bounds, and says so', async () => {
    const { params, qmf } = await subscribe({}, { publishInterval: 1, lifetime: 1e9 });
    expect(params).toMatchObject({ publishInterval: 20, lifetime: 3_600_000 });
    expect(await qmf.refreshSubscription(params.subscriptionId, { lifetime: 50_000 })).toEqual({
      ...params,
      lifetime: 50_000,
    });
  });

  test('a cancelled subscription ends at the agent, and cannot be refreshed', async () => {
    const { agent, params, qmf } = await subscribe({});
    expect(agent.counters.subscriptions).toBe(1);
    await qmf.cancelSubscription(params.subscriptionId);
    await expect.poll(() => agent.counters.subscriptions).toBe(0);
    for (const id of [params.subscriptionId, 'unknown']) {
      expect(await rejection(qmf.refreshSubscription(id))).toMatch(/^NOT_FOUND/);
    }
  });

  test('the end of the agent, or of the console, ends it for the other', async () => {
    const { site, agent, qmf } = await subscribe({});
    const other = await site.console(agent);
    await other.createSubscription(agent.name, Mailbox);
    await other.close();
    await expect.poll(() => agent.counters.subscriptions).toBe(1);
    const ended = nextItem(qmf, 'SUBSCRIPTION_ENDED');
    await agent.close();
    expect((await ended).params.error.code).toBe('DISCONNECTED');
  });

  test('a lost indication is made good by a snapshot', async () => {
    const tap = wiretap();
    const { boxes, qmf } = await subscribe({ a: 1, b: 1 }, {}, { via: tap.via });
    const later = collect(qmf, 'SUBSCRIPTION_INDICATION');
    const indications = () => tap.sent.filter((m) => opcodeOf(m) === '_data_indication');
    tap.outgoing = (message) => (message.headers['x-seq'] === 2 ? null : message);
    boxes.a.setValue('depth', 2);
    await expect.poll(() => indications().length).toBe(2);
    boxes.b.setValue('depth', 3);
    await expect
      .poll(() => later.map(({ data, snapshot }) => [depthsOf(data), snapshot]))
      .toEqual([[{ a: 2, b: 3 }, true]]);
  });
});

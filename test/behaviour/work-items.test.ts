import { expect, test } from 'vitest';
import { eachBroker } from '../support/brokers.js';
import { addBoxes, depthsOf, Mailbox } from '../support/mail.js';
import { collect, gate, siteOn } from '../support/site.js';

/** Reads the queue up to the first item that fits. */
async function takeUntil(qmf, fits) {
  for await (const item of qmf.workItems) if (fits(item)) return item;
}

eachBroker('work items', (broker) => {
  async function setUp(options = { workQueue: true }, agentOptions = {}) {
    const site = siteOn(broker);
    const agent = await site.agent('a', agentOptions);
    addBoxes(agent, { inbox: 12 });
    const qmf = await site.console(agent, options);
    let handles = 0;
    /** Makes a call with a reply handle, and gives the item that answers it. */
    async function reply(call) {
      const replyHandle = { number: ++handles };
      expect(call({ replyHandle })).toBeUndefined();
      const { type, params } = await takeUntil(qmf, ({ handle }) => handle === replyHandle);
      return { type, ...params };
    }
    return { site, agent, qmf, reply };
  }

  test('every remote call answers a reply handle with an item', async () => {
    const { agent, qmf, reply } = await setUp();
    const { name } = agent;
    const found = async (call) => {
      const { type, objects, failures, error } = await reply(call);
      expect([type, failures, error]).toEqual(['QUERY_RESPONSE', [], undefined]);
      return objects;
    };
    const remote = qmf.getAgent(name);
    expect(await found((o) => qmf.findAgent(name, o))).toEqual([remote]);
    expect(await found((o) => qmf.getAgents(o))).toEqual([remote]);
    expect(await found((o) => qmf.getPackages(name, o))).toEqual(['org.example.mail']);
    expect(await found((o) => qmf.getClasses(undefined, o))).toEqual([Mailbox.classId]);
    expect(await found((o) => qmf.getSchema('mailbox', name, o))).toHaveLength(1);
    expect(await found((o) => qmf.query({ target: 'object_id' }, o))).toHaveLength(1);
    const [box] = await found((o) => qmf.getObjects(Mailbox, o));

    expect(await reply((o) => box.invokeMethod('purge', { limit: 5 }, o))).toEqual({
      type: 'METHOD_RESPONSE',
      succeeded: true,
      arguments: { removed: 5 },
    });
    const update = await reply((o) => box.refresh(o));
    expect([update.type, depthsOf([update.object])]).toEqual(['OBJECT_UPDATE', { inbox: 7 }]);

    const made = await reply((o) => qmf.createSubscription(name, Mailbox, o));
    expect(made).toMatchObject({ type: 'SUBSCRIBE_RESPONSE', lifetime: 300_000 });
    const first = await takeUntil(qmf, ({ type }) => type === 'SUBSCRIPTION_INDICATION');
    expect(first.params.consoleHandle).toBe(made.consoleHandle);
    expect(await reply((o) => qmf.refreshSubscription(made.subscriptionId, o))).toEqual({
      ...made,
      type: 'RESUBSCRIBE_RESPONSE',
    });
  });

  test('a failure also comes as an item, even one that is plain at once', async () => {
    const { agent, qmf, reply } = await setUp();
    const remote = qmf.getAgent(agent.name);
    expect(await reply((o) => remote.invokeMethod('stop', {}, o))).toMatchObject({
      type: 'METHOD_RESPONSE',
      succeeded: false,
      exception: { code: 'NOT_FOUND' },
    });
    expect(await reply((o) => qmf.getObjects(Mailbox, { ...o, where: '(' }))).toMatchObject({
      objects: [],
      error: { code: 'INVALID_QUERY' },
    });
    expect(await reply((o) => qmf.createSubscription('no:such:one', Mailbox, o))).toMatchObject({
      type: 'SUBSCRIBE_RESPONSE',
      error: { code: 'NOT_FOUND' },
    });
    expect(await reply((o) => qmf.refreshSubscription('unknown', o))).toMatchObject({
      type: 'RESUBSCRIBE_RESPONSE',
      error: { code: 'NOT_FOUND' },
    });
  });

  test('the notifier fires when the queue stops being empty', async () => {
    let notices = 0;
    const { agent, qmf } = await setUp({ workQueue: { notifier: () => notices++ } });
    await qmf.enableEvents();
    await takeUntil(qmf, ({ type }) => type === 'NEW_CLASS');
    while (await qmf.workItems.next({ timeout: 50 }));
    const before = notices;
    const events = collect(qmf, 'EVENT_RECEIVED');
    for (const n of [1, 2, 3]) agent.raiseEvent({ n });
    await expect.poll(() => events.length).toBe(3);
    expect([notices - before, qmf.workItems.count]).toEqual([1, 3]);

    await qmf.close();
    const left = [];
    for await (const { params } of qmf.workItems) left.push(params.event.values.n);
    expect(left).toEqual([1, 2, 3]);
  });

  test('a full queue drops heartbeats, then the oldest, and says how many', async () => {
    const options = { workQueue: { limit: 5 }, agentTimeout: 60_000 };
    const { agent, qmf } = await setUp(options, { heartbeatInterval: 10 });
    await qmf.enableEvents();
    await takeUntil(qmf, ({ type }) => type === 'NEW_CLASS');
    const [events, beats] = [collect(qmf, 'EVENT_RECEIVED'), collect(qmf, 'AGENT_HEARTBEAT')];
    for (let n = 1; n <= 8; n++) agent.raiseEvent({ n });
    await expect.poll(() => events.length).toBe(8);
    const heard = beats.length;
    await expect.poll(() => beats.length).toBeGreaterThan(heard + 5);
    await qmf.close();
    const items = [];
    for await (const { type, params } of qmf.workItems) items.push(params.event?.values.n ?? type);
    expect(items).toEqual(['OVERFLOW', 4, 5, 6, 7, 8]);
    expect(qmf.counters.itemsDropped).toBeGreaterThan(8);
  });

  test('without the option there is no queue, and listeners can be removed', async () => {
    const { agent, qmf } = await setUp({});
    for (const source of [agent, qmf]) expect(() => source.workItems).toThrow(/workQueue/);
    const [removed, kept] = [gate(), gate()];
    qmf.on('QUERY_RESPONSE', removed.open).on('QUERY_RESPONSE', kept.open);
    qmf.off('QUERY_RESPONSE', removed.open).getAgents({ replyHandle: 0 });
    expect((await kept.opened).handle).toBe(0);
    removed.open('never called');
    expect(await removed.opened).toBe('never called');
  });
});

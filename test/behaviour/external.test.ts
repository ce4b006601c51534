import { QmfData } from 'qmf/schema';
import { describe, expect, test } from 'vitest';
import { eachBroker } from '../support/brokers.js';
import { boxData, depthsOf, Mailbox, namesOf } from '../support/mail.js';
import { collect, gate, nextItem, rejection, siteOn } from '../support/site.js';

eachBroker('an external agent', (broker) => {
  async function setUp(options) {
    const site = siteOn(broker);
    const agent = await site.external(options);
    return { site, agent, qmf: await site.console(agent) };
  }

  describe('answering by hand', () => {
    test('a QUERY is answered in any number of pieces, and completed once', async () => {
      const { agent, qmf } = await setUp({ workQueue: true });
      const asking = qmf.getObjects(Mailbox, { where: 'depth > 0' });
      const { type, handle, params } = await agent.workItems.next();
      expect([type, params.query.where]).toEqual(['QUERY', ['gt', 'depth', ['quote', 0]]]);
      agent.queryResponse(handle, boxData('a', 1));
      agent.queryResponse(handle, [boxData('empty', 0), boxData('b', 2)]);
      expect(() => agent.queryResponse(handle, [{ name: 'c' }])).toThrow(/must be a QmfData/);
      agent.queryComplete(handle);
      expect(() => agent.queryComplete(handle)).toThrow(/answered already/);
      expect(() => agent.queryResponse(handle, [])).toThrow(/answered already/);
      const { objects, failures } = await asking;
      expect([depthsOf(objects), failures]).toEqual([{ a: 1, b: 2 }, []]);
      expect(await qmf.getClasses()).toEqual([Mailbox.classId]);
    });

    test('a QUERY that ends in an error, or is left unanswered, is a failure', async () => {
      const { agent, qmf } = await setUp();
      const codes = async (options) =>
        (await qmf.getObjects(Mailbox, options)).failures.map(({ error }) => error.code);
      expect(await codes()).toEqual(['NOT_IMPLEMENTED']);
      agent.once('QUERY', ({ handle }) => {
        agent.queryResponse(handle, boxData('a', 1));
        agent.queryComplete(handle, new Error('the database is down'));
      });
      expect(await codes()).toEqual(['INTERNAL']);
      const item = nextItem(agent, 'QUERY');
      expect(await codes({ timeout: 1000 })).toEqual(['TIMEOUT']);
      const { signal } = (await item).handle;
      await expect.poll(() => signal.aborted).toBe(true);
    });

    test('ids are allocated and freed, and come back with a call', async () => {
      const { agent, qmf } = await setUp();
      const [named, generated] = [agent.allocObjectId('inbox'), agent.allocObjectId()];
      expect([named.epoch, generated.epoch]).toEqual([undefined, agent.epoch]);
      expect(() => agent.allocObjectId('inbox')).toThrow(/already/);
      agent.freeObjectId(named);
      expect(() => agent.freeObjectId(named)).toThrow(/not allocated/);
      expect(agent.allocObjectId('inbox')).toEqual(named);

      const values = { name: 'a', depth: 1 };
      agent.on('QUERY', ({ handle }) => {
        agent.queryResponse(handle, new QmfData(values, { schema: Mailbox, objectId: generated }));
        agent.queryComplete(handle);
      });
      const calls = collect(agent, 'METHOD_CALL');
      agent.on('METHOD_CALL', ({ handle }) => agent.methodResponse(handle, { removed: 1 }));
      const [box] = (await qmf.getObjects(Mailbox)).objects;
      expect(await box.invokeMethod('purge', { limit: 1 })).toEqual({ removed: 1 });
      expect(calls[0].objectId).toEqual(generated);
    });

    test('a subscription is granted, fed, refreshed and cancelled', async () => {
      const { agent, qmf } = await setUp({ workQueue: true });
      const indication = async () => (await nextItem(qmf, 'SUBSCRIPTION_INDICATION')).params;
      const asked = { where: 'depth > 0', publishInterval: 50, lifetime: 90_000 };
      const creating = qmf.createSubscription(agent.name, Mailbox, asked);
      const request = await agent.workItems.next();
      expect(request).toMatchObject({
        type: 'SUBSCRIBE_REQUEST',
        params: { publishInterval: 50, lifetime: 90_000 },
      });
      agent.subscriptionResponse(request.handle, { publishInterval: 100 });
      const { subscriptionId, publishInterval } = await creating;
      expect(publishInterval).toBe(100);

      const { consoleHandle } = request.params;
      agent.subscriptionIndicate(consoleHandle, [boxData('a', 1), boxData('b', 1)]);
      expect(depthsOf((await indication()).data)).toEqual({ a: 1, b: 1 });
      agent.subscriptionIndicate(consoleHandle, [boxData('a', 0), boxData('b', 1)]);
      const change = await indication();
      expect([change.data, namesOf(change.removed)]).toEqual([[], ['a']]);
      agent.subscriptionIndicate(consoleHandle, [], { snapshot: true });
      expect(namesOf((await indication()).removed)).toEqual(['b']);

      const refreshing = qmf.refreshSubscription(subscriptionId, { lifetime: 70_000 });
      const refresh = await agent.workItems.next();
      expect(refresh).toMatchObject({
        type: 'RESUBSCRIBE_REQUEST',
        params: { subscriptionId, lifetime: 70_000 },
      });
      agent.subscriptionResponse(refresh.handle, { lifetime: 60_000 });
      expect((await refreshing).lifetime).toBe(60_000);

      await qmf.cancelSubscription(subscriptionId);
      const end = await agent.workItems.next();
      expect(end).toMatchObject({ type: 'UNSUBSCRIBE_REQUEST', params: { subscriptionId } });
      agent.subscriptionCancel(subscriptionId);
      expect(agent.subscriptionIndicate(consoleHandle, [])).toBe(false);
    });

    test('a subscription can be refused, ended by the agent, or left to expire', async () => {
      const { agent, qmf } = await setUp();
      const answerWith = (outcome) => {
        agent.once('SUBSCRIBE_REQUEST', ({ handle }) =>
          agent.subscriptionResponse(handle, outcome),
        );
        return qmf.createSubscription(agent.name, Mailbox);
      };
      expect(await rejection(answerWith(new Error('too busy')))).toMatch(/too busy/);
      agent.subscriptionCancel((await answerWith()).subscriptionId);
      expect((await nextItem(qmf, 'SUBSCRIPTION_ENDED')).params.error.code).toBe('ABORTED');
      const expiry = nextItem(agent, 'UNSUBSCRIBE_REQUEST');
      const { subscriptionId } = await answerWith({ lifetime: 30 });
      expect((await expiry).params.subscriptionId).toBe(subscriptionId);
      expect(agent.counters.subscriptions).toBe(0);
    });
  });

  describe('given a store', () => {
    test('it filters, calls handlers and serves subscriptions itself', async () => {
      const rows = new Map([
        ['a', 1],
        ['b', 20],
      ]);
      const { agent, qmf } = await setUp({
        store: async () => [...rows].map(([name, depth]) => boxData(name, depth)),
      });
      agent.registerObjectClass(Mailbox, {
        purge({ values }) {
          rows.set(values.name, 0);
          return { removed: values.depth };
        },
      });
      const view = await qmf.watch(Mailbox, { where: 'depth > 10', publishInterval: 20 });
      const { objects } = await qmf.getObjects(Mailbox, { where: 'depth > 10' });
      expect([depthsOf(objects), depthsOf(view.objects)]).toEqual([{ b: 20 }, { b: 20 }]);
      expect(await objects[0].invokeMethod('purge', { limit: 99 })).toEqual({ removed: 20 });
      rows.set('c', 30);
      await expect.poll(() => depthsOf(view.objects)).toEqual({ c: 30 });
      rows.delete('b');
      expect(await rejection(objects[0].invokeMethod('purge', { limit: 1 }))).toMatch(/^NOT_FOUND/);
    });

    test('an endless source is read no faster than the console takes it', async () => {
      let read = 0;
      const closed = gate();
      async function* store() {
        try {
          for (;;) yield boxData(`${'x'.repeat(1000)}${read++}`, 1);
        } finally {
          closed.open();
        }
      }
      const { agent, qmf } = await setUp({ store });
      agent.registerMethod('read', { out: { read: 'int' } }, () => ({ read }));
      const stream = qmf.streamObjects(Mailbox);
      await stream.next();
      // Each call is a whole round trip, in which an agent that did not wait would read on.
      const ask = async () => (await qmf.getAgent(agent.name).invokeMethod('read')).read;
      await expect.poll(async () => new Set([await ask(), await ask()]).size).toBe(1);
      expect(read).toBeLessThan(2000);
      for (let i = 0; i < 3000; i++) await stream.next();
      await stream.return();
      await closed.opened;
      expect(read).toBeLessThan(5000);
      expect((await qmf.getObjects(Mailbox, { limit: 3 })).objects).toHaveLength(3);
    });

    test('a store that throws half-way gives a failure, not a short list', async () => {
      function* store() {
        for (let i = 0; i < 300; i++) yield boxData(`box-${i}`, i);
        throw new Error('the cursor broke');
      }
      const { qmf } = await setUp({ store, maxMessageSize: 2048 });
      const { objects, failures } = await qmf.getObjects(Mailbox);
      expect(objects).toHaveLength(300);
      expect(failures.map(({ error }) => error.message)).toEqual([
        'the store of example.org:mailer:a failed: the cursor broke',
      ]);
      const view = await qmf.watch(Mailbox);
      expect([view.objects.length, view.failures.length]).toEqual([0, 1]);
    });
  });
});

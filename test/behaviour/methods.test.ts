import { ObjectId, QmfError } from 'qmf/schema';
import { expect, test } from 'vitest';
import { eachBroker } from '../support/brokers.js';
import { addBoxes, Mailbox } from '../support/mail.js';
import { gate, nextItem, rejection, siteOn } from '../support/site.js';
import { wiretap } from '../support/wiretap.js';

eachBroker('methods', (broker) => {
  async function setUp(options) {
    const site = siteOn(broker);
    const agent = await site.agent('a', options);
    const qmf = await site.console(agent);
    const firstBox = async (name = Mailbox) => (await qmf.getObjects(name)).objects[0];
    return { site, agent, qmf, firstBox, remote: qmf.getAgent(agent.name) };
  }

  test('a handler gets the object and the arguments, and its results go back', async () => {
    const { agent, firstBox } = await setUp();
    const { inbox } = addBoxes(agent, { inbox: 12 });
    expect(await (await firstBox()).invokeMethod('purge', { limit: 5 })).toEqual({ removed: 5 });
    expect(inbox.values.depth).toBe(7);
  });

  test('the agent has methods of its own, with exact values and defaults', async () => {
    const { agent, remote } = await setUp();
    const values = { big: 'uint64', small: 'int64', ref: 'ref', n: { type: 'int', default: 4 } };
    agent.registerMethod('echo', { in: values, out: values }, async (_, args) => args);
    const args = { big: 2n ** 64n - 1n, small: -(2n ** 63n), ref: new ObjectId('x', 'a:b:c') };
    expect(await remote.invokeMethod('echo', args)).toEqual({ ...args, n: 4 });
    const [method] = await remote.getMethods();
    expect([method.name, method.arguments[0].direction]).toEqual(['echo', 'IO']);
  });

  test.for([
    ['purge', { limit: 'five' }, /^INVALID_ARGUMENT: .*purge.*"limit"/],
    ['purge', {}, /^INVALID_ARGUMENT: .*"limit" is required/],
    ['purge', { limt: 1 }, /^INVALID_ARGUMENT: .*"limt".*limit/],
    ['purg', {}, /^NOT_FOUND: .*"purg".*purge/],
  ])('%s(%j) is refused, and the handler does not run', async ([name, args, error]) => {
    const { agent, firstBox } = await setUp();
    const { inbox } = addBoxes(agent, { inbox: 12 });
    for (const box of [await firstBox(Mailbox), await firstBox('mailbox')]) {
      expect(await rejection(box.invokeMethod(name, args))).toMatch(error);
    }
    expect(inbox.values.depth).toBe(12);
  });

  test('what a handler throws is the error of the caller, without the stack', async () => {
    const { agent, remote, site } = await setUp();
    agent.registerMethod('plain', {}, () => {
      throw new Error('the disk is full');
    });
    agent.registerMethod('coded', {}, async () => {
      throw new QmfError('FORBIDDEN', 'not today', { data: { retry: 60 } });
    });
    agent.registerMethod('odd', {}, () => Promise.reject(Object.create(null)));
    agent.registerMethod('wrong', { out: { n: 'int' } }, () => ({ n: 'one' }));
    const plain = await remote.invokeMethod('plain').catch((error) => error);
    expect([plain.code, plain.message]).toEqual(['METHOD_FAILED', 'the disk is full']);
    expect(JSON.stringify(plain.data)).not.toContain('methods.test');
    await expect(remote.invokeMethod('coded')).rejects.toMatchObject({
      code: 'FORBIDDEN',
      data: { retry: 60 },
    });
    expect(await rejection(remote.invokeMethod('odd'))).toMatch(/^METHOD_FAILED/);
    expect(await rejection(remote.invokeMethod('wrong'))).toMatch(/^METHOD_FAILED: .*wrong result/);
    expect(site.logged).toEqual([expect.stringContaining('wrong result')]);
  });

  test('a call on a deleted object is NOT_FOUND', async () => {
    const { agent, firstBox } = await setUp();
    const { inbox } = addBoxes(agent, { inbox: 12 });
    const box = await firstBox();
    inbox.destroy();
    expect(await rejection(box.invokeMethod('purge', { limit: 1 }))).toMatch(/^NOT_FOUND: .*inbox/);
  });

  test.for([
    ['TIMEOUT', () => undefined, 1000],
    ['ABORTED', ({ controller }) => controller.abort()],
    ['CLOSED', ({ qmf }) => qmf.close()],
    ['DISCONNECTED', ({ agent }) => agent.close()],
  ])('a call that ends with %s aborts the signal of its handler', async ([code, end, timeout]) => {
    const { agent, qmf, remote } = await setUp();
    const started = gate();
    agent.registerMethod('hang', {}, (_agent, _args, context) => {
      // As a wrapper that adds to the context would see it.
      started.open({ ...context }.signal);
      return new Promise(() => undefined);
    });
    const controller = new AbortController();
    const call = rejection(remote.invokeMethod('hang', {}, { timeout, signal: controller.signal }));
    const signal = await started.opened;
    await end({ controller, qmf, agent });
    expect(await call).toMatch(new RegExp(`^${code}`));
    await expect.poll(() => signal.aborted).toBe(true);
    expect([agent.counters.inFlight, qmf.counters.inFlight]).toEqual([0, 0]);
  });

  test('a call that reaches the agent after its deadline is not run', async () => {
    const tap = wiretap();
    const { agent, remote, site } = await setUp({ via: tap.via });
    let runs = 0;
    agent.registerMethod('count', {}, () => void runs++);
    tap.incoming = () => undefined;
    const call = rejection(remote.invokeMethod('count', {}, { timeout: 1000 }));
    expect(await call).toMatch(/^TIMEOUT/);
    tap.incoming = (same) => same;
    const late = tap.received.find(({ headers }) => headers['qmf.opcode'] === '_method_request');
    (await site.bus()).publish({ ...late, ttl: undefined, userId: undefined });
    await expect.poll(() => agent.counters.failed).toBe(1);
    expect(runs).toBe(0);
  });

  test('a method with no handler is a METHOD_CALL item, answered once', async () => {
    const { agent, firstBox } = await setUp({ workQueue: true });
    const inbox = agent.addObject(Mailbox, { name: 'inbox', depth: 12 });
    const box = await firstBox();
    const call = box.invokeMethod('purge', { limit: 5 });
    const { type, handle, params } = await agent.workItems.next();
    expect(type).toBe('METHOD_CALL');
    expect(params).toMatchObject({ name: 'purge', objectId: inbox.objectId, args: { limit: 5 } });
    expect(() => agent.methodResponse(handle, { removed: 'all' })).toThrow(/"removed"/);
    agent.methodResponse(handle, { removed: 3 });
    expect(() => agent.methodResponse(handle, { removed: 4 })).toThrow(/answered already/);
    expect(await call).toEqual({ removed: 3 });

    const failing = rejection(box.invokeMethod('purge', { limit: 5 }));
    agent.methodResponse((await nextItem(agent, 'METHOD_CALL')).handle, new Error('locked'));
    expect(await failing).toBe('METHOD_FAILED: locked');
  });

  test('a call that nothing could answer fails at once', async () => {
    const { agent, firstBox, remote } = await setUp();
    agent.addObject(Mailbox, { name: 'inbox', depth: 12 });
    const call = (await firstBox()).invokeMethod('purge', { limit: 1 });
    expect(await rejection(call)).toMatch(/^NOT_IMPLEMENTED: .*"purge"/);
    expect(await rejection(remote.invokeMethod('stop'))).toMatch(/^NOT_FOUND: .*"stop"/);
  });

  test('a full agent queue refuses the call, and one that is given up leaves it', async () => {
    const { agent, remote } = await setUp({ workQueue: { limit: 1 } });
    const controller = new AbortController();
    const first = rejection(remote.invokeMethod('one', {}, { signal: controller.signal }));
    expect(await rejection(remote.invokeMethod('two'))).toMatch(/^LIMIT_EXCEEDED: .*queue/);
    expect(agent.workItems.count).toBe(1);
    controller.abort();
    await first;
    await expect.poll(() => agent.workItems.count).toBe(0);
  });

  test('authorize is asked about every operation, and anything but true is a no', async () => {
    const asked = [];
    let decide = () => true;
    const authorize = (request) => asked.push(request) && decide();
    const { agent, qmf, firstBox } = await setUp({ authorize });
    const { inbox } = addBoxes(agent, { inbox: 12 });
    const box = await firstBox();
    await box.invokeMethod('purge', { limit: 1 });
    const { subscriptionId } = await qmf.createSubscription(agent.name, Mailbox);
    await qmf.refreshSubscription(subscriptionId);
    expect(asked).toMatchObject([
      { operation: 'query', query: { target: 'object' } },
      { operation: 'method', name: 'purge', objectId: inbox.objectId, args: { limit: 1 } },
      { operation: 'subscribe' },
      { operation: 'refresh', subscriptionId },
    ]);
    for (decide of [() => false, async () => 'yes', () => Promise.reject(new Error('secret'))]) {
      const refusals = await Promise.all(
        [
          box.refresh(),
          box.invokeMethod('purge', { limit: 1 }),
          qmf.createSubscription(agent.name, Mailbox),
          qmf.refreshSubscription(subscriptionId),
        ].map(rejection),
      );
      for (const refusal of refusals) expect(refusal).toMatch(/^FORBIDDEN: (?!.*secret)/);
    }
    expect(inbox.values.depth).toBe(11);
  });
});

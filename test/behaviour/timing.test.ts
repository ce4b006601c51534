import { memoryBus } from 'qmf/bus';
import { defineObjectClass } from 'qmf/schema';
import { expect, test, vi } from 'vitest';
import { advance, settle, useFakeClock } from '../support/fake-clock.js';
import { addBoxes, depthsOf, Mailbox } from '../support/mail.js';
import { collect, rejection, siteOn } from '../support/site.js';
import { opcodeOf, rawConsole, wiretap } from '../support/wiretap.js';

useFakeClock();

async function setUp(agentOptions, consoleOptions) {
  const bus = memoryBus();
  const site = siteOn({ connect: () => bus, domain: () => 'default' });
  const tap = wiretap();
  const agent = await site.agent('a', { via: tap.via, ...agentOptions });
  const boxes = addBoxes(agent, { inbox: 1 });
  agent.registerMethod('hang', {}, () => new Promise(() => undefined));
  const qmf = await site.console(agent, consoleOptions);
  await advance(10);
  const sent = (opcode) => tap.sent.filter((message) => opcodeOf(message) === opcode).length;
  return { bus, site, agent, boxes, qmf, tap, sent, remote: qmf.getAgent(agent.name) };
}

/** A function that says how a call has ended, if it has. */
function outcomeOf(call) {
  let outcome = 'pending';
  rejection(call).then((text) => {
    outcome = text;
  });
  return () => outcome;
}

test('an agent beats every ten seconds', async () => {
  const { qmf } = await setUp();
  const beats = collect(qmf, 'AGENT_HEARTBEAT');
  await advance(9999);
  expect(beats).toHaveLength(0);
  await advance(20_001);
  expect(beats).toHaveLength(3);
});

test.for([
  [undefined, 30_000],
  [45_000, 45_000],
])(
  'with agentTimeout %s an agent is gone after %i ms of silence',
  async ([agentTimeout, after]) => {
    const { remote, tap } = await setUp({}, { agentTimeout });
    tap.outgoing = () => undefined;
    await advance(after - 1);
    expect(remote.isActive).toBe(true);
    await advance(1);
    expect(remote.isActive).toBe(false);
  },
);

test.for([
  [{}, {}, 10_000],
  [{ replyTimeout: 2000 }, {}, 2000],
  [{ replyTimeout: 2000 }, { timeout: 25_000 }, 25_000],
])('with %j, a call given %j fails after %i ms', async ([consoleOptions, options, after]) => {
  const { remote, agent } = await setUp({}, consoleOptions);
  const outcome = outcomeOf(remote.invokeMethod('hang', {}, options));
  await advance(after - 1);
  expect(outcome()).toBe('pending');
  await advance(1);
  expect([outcome(), agent.counters.inFlight]).toEqual([expect.stringMatching(/^TIMEOUT/), 0]);
});

test.for([
  [3000, 3000],
  [undefined, 60_000],
])('a plain request with ttl %s is answered with an error after %i ms', async ([ttl, after]) => {
  const { bus, agent } = await setUp();
  const raw = await rawConsole(bus, 'default', agent.name);
  raw.send('_method_request', { _method_name: 'hang' }, { ttl });
  await advance(after - 1);
  expect(raw.received).toEqual([]);
  await advance(1);
  expect(raw.received[0].value._values['x-code']).toBe('TIMEOUT');
});

test('a subscription publishes once a second, and not at all when nothing changed', async () => {
  const { qmf, agent, boxes, sent } = await setUp();
  const params = await qmf.createSubscription(agent.name, Mailbox);
  expect(params).toMatchObject({ publishInterval: 1000, lifetime: 300_000 });
  await advance(5000);
  boxes.inbox.incValue('depth');
  await advance(999);
  expect(sent('_data_indication')).toBe(1);
  await advance(1);
  expect(sent('_data_indication')).toBe(2);
});

test('a subscription expires unless it is refreshed', async () => {
  const { qmf, agent } = await setUp({}, { subscriptionLifetime: 5000 });
  const ended = collect(qmf, 'SUBSCRIPTION_ENDED');
  const { subscriptionId } = await qmf.createSubscription(agent.name, Mailbox);
  await advance(4000);
  await qmf.refreshSubscription(subscriptionId);
  await advance(4999);
  expect([agent.counters.subscriptions, ended.length]).toEqual([1, 0]);
  await advance(1);
  expect([agent.counters.subscriptions, ended.length]).toEqual([0, 1]);
  expect(await rejection(qmf.refreshSubscription(subscriptionId))).toMatch(/^NOT_FOUND/);
});

test('a live view renews itself for as long as it is open', async () => {
  const { qmf, boxes, sent } = await setUp({}, { subscriptionLifetime: 5000 });
  const view = await qmf.watch(Mailbox);
  await advance(60_000);
  boxes.inbox.setValue('depth', 2);
  await advance(1000);
  expect([depthsOf(view.objects), sent('_data_indication')]).toEqual([{ inbox: 2 }, 2]);
});

test('a polled value is read once an interval, and only while someone listens', async () => {
  const Gauge = defineObjectClass('org.example:gauge', {
    properties: { level: { type: 'int', polled: true } },
  });
  const { qmf, agent, sent } = await setUp();
  let reads = 0;
  agent.addObject(Gauge, { level: () => Math.min(++reads, 2) });
  await qmf.createSubscription(agent.name, Mailbox);
  await advance(5000);
  expect(reads).toBe(0);
  const view = await qmf.watch(Gauge);
  await advance(3000);
  expect([reads, view.objects[0].values.level, sent('_data_indication')]).toEqual([4, 2, 3]);
  await view.close();
  await advance(5000);
  expect(reads).toBe(4);
});

test.for([1, -1])('a jump of the wall clock by %i day expires nothing', async (days) => {
  const { qmf, agent, remote } = await setUp();
  await qmf.createSubscription(agent.name, Mailbox);
  const outcome = outcomeOf(remote.invokeMethod('hang'));
  vi.setSystemTime(Date.now() + days * 86_400_000);
  await advance(9000);
  expect([outcome(), remote.isActive, agent.counters.subscriptions]).toEqual(['pending', true, 1]);
  expect((await qmf.getObjects(Mailbox)).objects).toHaveLength(1);
  await advance(1000);
  expect(outcome()).toMatch(/^TIMEOUT/);
});

test('next gives undefined when its time runs out', async () => {
  const { agent } = await setUp({ workQueue: true });
  const results = [];
  agent.workItems.next({ timeout: 500 }).then((item) => results.push(item));
  await advance(499);
  expect(results).toEqual([]);
  await advance(1);
  expect(results).toEqual([undefined]);
});

test('close leaves no timer', async () => {
  const { qmf, agent, remote } = await setUp();
  await qmf.watch(Mailbox);
  outcomeOf(remote.invokeMethod('hang'));
  await settle();
  await Promise.all([qmf[Symbol.asyncDispose](), agent[Symbol.asyncDispose]()]);
  expect(vi.getTimerCount()).toBe(0);
  expect(await rejection(qmf.getObjects(Mailbox))).toBe('CLOSED: the console is closed');
});

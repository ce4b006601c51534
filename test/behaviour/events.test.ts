import { defineEventClass, QmfEvent } from 'qmf/schema';
import { expect, test } from 'vitest';
import { eachBroker } from '../support/brokers.js';
import { Full } from '../support/mail.js';
import { collect, siteOn } from '../support/site.js';
import { bodyOf, opcodeOf, wiretap } from '../support/wiretap.js';

const Crash = defineEventClass('org.example.disk:crash', {
  severity: 'crit',
  properties: { name: 'string', sector: { type: 'uint64', default: 1n } },
});

eachBroker('events', (broker) => {
  async function setUp(agentOptions, consoleOptions) {
    const site = siteOn(broker);
    const agent = await site.agent('a', agentOptions);
    agent.registerMethod('ping', {}, () => undefined);
    const qmf = await site.console(agent, consoleOptions);
    const received = collect(qmf, 'EVENT_RECEIVED');
    const names = () => received.map(({ event }) => event.values.name);
    return { site, agent, qmf, received, names, remote: qmf.getAgent(agent.name) };
  }

  test('an event arrives with its agent, class, severity and time', async () => {
    const { agent, qmf, received, remote } = await setUp();
    await qmf.enableEvents();
    agent.raiseEvent(Full, { name: 'inbox' }, { severity: 'warning', timestamp: new Date(5) });
    agent.raiseEvent(Crash, { name: 'sda' });
    agent.raiseEvent({ name: 'free' });
    agent.raiseEvent(new QmfEvent({ name: 'made' }, { severity: 'debug' }));
    await expect.poll(() => received.length).toBe(4);
    expect(received[0].agent).toBe(remote);
    expect(received[0].event.timestamp).toBe(5_000_000n);
    expect(received.map(({ event }) => [event.schemaClassId, event.severity])).toEqual([
      [Full.classId, 'warning'],
      [Crash.classId, 'crit'],
      [undefined, 'notice'],
      [undefined, 'debug'],
    ]);
    expect(() => agent.raiseEvent(Full, { name: 1 })).toThrow(/full.*"name"/);
  });

  test('the events of an agent arrive only while they are enabled', async () => {
    const { agent, remote, names } = await setUp();
    const raise = async (name) => {
      agent.raiseEvent(Full, { name });
      await remote.invokeMethod('ping');
    };
    await raise('before');
    await remote.enableEvents();
    await raise('during');
    await expect.poll(names).toEqual(['during']);
    await remote.disableEvents();
    await raise('after');
    await remote.enableEvents();
    await raise('again');
    await expect.poll(names).toEqual(['during', 'again']);
  });

  test('the fleet is filtered by class at the broker, and by severity and predicate', async () => {
    const tap = wiretap();
    const { site, qmf, names, received } = await setUp({}, { via: tap.via });
    await qmf.enableEvents({ class: Crash, severity: 'err', where: 'name != "sdc"' });
    const later = await site.agent('later');
    later.raiseEvent(Full, { name: 'inbox' }, { severity: 'emerg' });
    later.raiseEvent(Crash, { name: 'sda' }, { severity: 'warning' });
    later.raiseEvent(Crash, { name: 'sdc' });
    later.raiseEvent(Crash, { name: 'sdb' }, { severity: 'err' });
    await expect.poll(names).toEqual(['sdb']);
    expect(received[0].event.values.sector).toBe(1n);
    expect(tap.received.filter(({ subject }) => subject.includes('.full.'))).toEqual([]);
  });

  test('an event that several filters want arrives once, and in order', async () => {
    const { agent, qmf, remote, names } = await setUp();
    await qmf.enableEvents({ class: 'full' });
    await qmf.enableEvents({ class: Full });
    await remote.enableEvents();
    const expected = Array.from({ length: 500 }, (_, i) => `box-${i}`);
    for (const name of expected) agent.raiseEvent(Full, { name });
    await expect.poll(names).toEqual(expected);
  });

  test('the console learns of lost events, the last one included', async () => {
    const isLost = (m) => opcodeOf(m) === '_data_indication' && bodyOf(m)[0]._values.name === 'x';
    const { via } = wiretap({ outgoing: (message) => (isLost(message) ? null : message) });
    const { agent, qmf, remote, names } = await setUp(
      { via, heartbeatInterval: 200 },
      {
        agentTimeout: 20_000,
      },
    );
    const gaps = collect(qmf, 'EVENTS_LOST');
    agent.raiseEvent(Full, { name: 'x' });
    await qmf.enableEvents();
    for (const name of ['a', 'x', 'x', 'b', 'x']) agent.raiseEvent(Full, { name });
    await expect.poll(() => gaps.map(({ count }) => count)).toEqual([2, 1]);
    expect([names(), gaps[0].agent, qmf.counters.eventsLost]).toEqual([['a', 'b'], remote, 3]);
  });

  test('a listener that throws disturbs neither the others nor the protocol', async () => {
    const { agent, qmf, site, remote } = await setUp();
    qmf.on('EVENT_RECEIVED', () => {
      throw new Error('at once');
    });
    qmf.on('EVENT_RECEIVED', () => Promise.reject(new Error('later')));
    const after = collect(qmf, 'EVENT_RECEIVED');
    await qmf.enableEvents();
    agent.raiseEvent({ n: 1 });
    await expect.poll(() => after.length).toBe(1);
    expect(await remote.invokeMethod('ping')).toEqual({});
    expect(site.logged).toEqual([
      'a listener for EVENT_RECEIVED failed: at once',
      'a listener for EVENT_RECEIVED failed: later',
    ]);
  });
});

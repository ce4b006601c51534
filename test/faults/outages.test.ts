import { connect } from 'qmf/bus';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { addBoxes, boxData, depthsOf, Mailbox, manyDepths } from '../support/mail.js';
import { needs } from '../support/needs.js';
import { startHubProcess } from '../support/processes.js';
import { startProxy } from '../support/proxy.js';
import { hasRabbitMq, startRabbitMq } from '../support/rabbitmq.js';
import { closing, collect, gate, rejection, siteOn } from '../support/site.js';

const SERVERS = [
  ['the hub', true, startHubProcess],
  ['RabbitMQ', hasRabbitMq, startRabbitMq],
];

/** Each starts an outage, and gives the function that ends it. */
const OUTAGES = {
  'the broker is stopped': async ({ server }) => {
    await server.stop('graceful');
    return () => server.restart('graceful');
  },
  'the broker is killed': async ({ server }) => {
    await server.stop('kill');
    return () => server.restart('kill');
  },
  'the connections are cut': ({ proxy }) => {
    proxy.freeze();
    proxy.cut();
    return proxy.thaw;
  },
  'the connections freeze': ({ proxy }) => {
    proxy.freeze();
    return proxy.thaw;
  },
};

describe.for(SERVERS)('on %s', { timeout: 240_000 }, ([name, isAvailable, start]) => {
  let server;
  beforeAll(async () => {
    server = isAvailable ? await start() : undefined;
  });
  beforeEach((context) => needs(context, isAvailable, name));
  afterAll(() => server?.close());

  test.for(Object.entries(OUTAGES))('when %s, all comes back exact', async ([, begin]) => {
    const proxy = closing(await startProxy(server.url));
    const buses = [];
    const site = siteOn({
      domain: () => 'default',
      async connect() {
        buses.push(await connect(proxy.url, { limits: { idleTimeout: 3000 } }));
        return buses.at(-1);
      },
    });
    const agent = await site.agent('a', { heartbeatInterval: 500 });
    const boxes = addBoxes(agent, manyDepths(2000));
    const runs = new Map();
    agent.registerMethod('count', { in: { id: 'int' } }, (_, { id }) => {
      runs.set(id, (runs.get(id) ?? 0) + 1);
    });
    const [halfWay, hanging] = [gate(), gate()];
    agent.registerMethod('hang', {}, () => new Promise(() => hanging.open()));
    const slow = await site.external({
      name: 'example.org:mailer:slow',
      async *store() {
        yield boxData('first', 1);
        await new Promise(() => halfWay.open());
      },
    });
    const qmf = await site.console([agent, slow], { replyTimeout: 30_000 });
    const remote = qmf.getAgent(agent.name);
    const view = await qmf.watch(Mailbox, { agents: agent.name, publishInterval: 50 });
    const events = collect(qmf, 'EVENT_RECEIVED');
    await qmf.enableEvents();

    const query = qmf.getObjects(Mailbox, { agents: slow.name });
    const call = rejection(remote.invokeMethod('hang'));
    await Promise.all([halfWay.opened, hanging.opened]);
    const outcomes = [];
    const callers = Array.from({ length: 8 }, async () => {
      for (let id = outcomes.length; ; id = outcomes.length) {
        outcomes.push('pending');
        boxes[`box-${id % 1000}`].incValue('depth');
        outcomes[id] = await remote.invokeMethod('count', { id }).catch((error) => error.code);
        if (typeof outcomes[id] === 'string') return;
      }
    });
    await expect.poll(() => runs.size).toBeGreaterThan(50);
    const end = await begin({ server, proxy });

    await Promise.all(callers);
    expect(await call).toMatch(/^(DISCONNECTED|TIMEOUT)/);
    expect((await query).failures[0].error.code).toMatch(/^(DISCONNECTED|TIMEOUT)$/);
    await expect.poll(() => buses.some((bus) => bus.isConnected)).toBe(false);
    expect(await rejection(qmf.getObjects(Mailbox, { agents: 'no:such:one' }))).toMatch(
      /^DISCONNECTED: .*127\.0\.0\.1/,
    );
    const raised = Array.from({ length: 100 }, (_, n) => n);
    for (const n of raised) agent.raiseEvent({ n });
    boxes['box-1999'].destroy();
    boxes.added = agent.addObject(Mailbox, { name: 'added', depth: 1 });
    await end();

    const truth = depthsOf(Object.values(boxes).filter((box) => !box.isDeleted));
    await expect.poll(() => depthsOf(view.objects), { timeout: 60_000 }).toEqual(truth);
    await expect.poll(() => view.failures).toEqual([]);
    // A console that came back later than the agent waited for has been told what it missed.
    await expect.poll(() => events.length + qmf.counters.eventsLost).toBe(100);
    expect(events.map(({ event }) => event.values.n)).toEqual(raised.slice(100 - events.length));
    await remote.invokeMethod('count', { id: -1 });
    expect(new Set(runs.values())).toEqual(new Set([1]));
    const failed = outcomes.filter((outcome) => typeof outcome === 'string');
    for (const code of failed) expect(code).toMatch(/^(DISCONNECTED|TIMEOUT)$/);
    expect(outcomes.every((outcome, id) => failed.includes(outcome) || runs.has(id))).toBe(true);
  });
});

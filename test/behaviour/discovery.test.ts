import { hostname } from 'node:os';
import { Agent } from 'qmf/agent';
import { QmfConsole, RemoteAgent } from 'qmf/console';
import { expect, test } from 'vitest';
import { eachBroker } from '../support/brokers.js';
import { addBoxes, depthsOf, Mailbox } from '../support/mail.js';
import { closing, collect, nextItem, rejection, siteOn } from '../support/site.js';
import { wiretap } from '../support/wiretap.js';

const agentsIn = (items) => items.map(({ agent }) => agent.name.split(':')[2]);

eachBroker('discovery', (broker) => {
  test('a script needs no sleep between connecting and asking the fleet', async () => {
    const site = siteOn(broker);
    addBoxes(await site.agent('b'), { two: 2 });
    addBoxes(await site.agent('a'), { one: 1 });
    const qmf = await site.console([], { discoveryWindow: 1000 });
    expect(depthsOf((await qmf.getObjects(Mailbox)).objects)).toEqual({ one: 1, two: 2 });
    expect((await qmf.getAgents()).map(String)).toEqual([
      'example.org:mailer:a',
      'example.org:mailer:b',
    ]);
  });

  test('a remote agent shows what the agent says of itself', async () => {
    const site = siteOn(broker);
    const attributes = { zone: 'eu', shard: 2n ** 63n };
    const agent = await site.agent('a', { attributes, epoch: 7, heartbeatInterval: 2500 });
    const qmf = await site.console(agent);
    const remote = qmf.getAgent(agent.name);
    expect(remote).toBeInstanceOf(RemoteAgent);
    expect(remote).toMatchObject({ epoch: 7, isActive: true, heartbeatInterval: 2500 });
    expect(remote.attributes).toMatchObject({
      ...attributes,
      _name: 'example.org:mailer:a',
      _vendor: 'example.org',
      _product: 'mailer',
      _instance: 'a',
      _epoch: 7,
      _heartbeat_interval: 3,
      'qmf.agent_capability': 1,
    });
    expect(qmf.name).toBe(`qmfc-${hostname()}.${process.pid}`);
  });

  test('findAgent waits for an agent, and gives undefined for one that never comes', async () => {
    const site = siteOn(broker);
    const qmf = await site.console();
    const finding = qmf.findAgent('example.org:mailer:late');
    expect(qmf.getAgent('example.org:mailer:late')).toBeUndefined();
    await site.agent('late');
    expect((await finding).name).toBe('example.org:mailer:late');
    expect(await qmf.findAgent('example.org:mailer:never', { timeout: 20 })).toBeUndefined();
  });

  test('discovery announces known agents, later ones, and those that leave', async () => {
    const site = siteOn(broker);
    const qmf = await site.console();
    const [added, deleted] = [collect(qmf, 'AGENT_ADDED'), collect(qmf, 'AGENT_DELETED')];
    const found = await site.agent('found', { attributes: { zone: 'eu' } });
    await qmf.findAgent(found.name);
    await site.agent('known', { attributes: { zone: 'eu' } });
    await site.agent('abroad', { attributes: { zone: 'us' } });
    await expect.poll(() => qmf.counters.agents).toBe(3);
    expect(added).toEqual([]);

    await qmf.enableAgentDiscovery('zone == "eu"');
    const later = await site.agent('later', { attributes: { zone: 'eu' } });
    await expect.poll(() => agentsIn(added)).toEqual(['known', 'later']);
    await later.close();
    await expect.poll(() => agentsIn(deleted)).toEqual(['later']);
    expect(deleted[0].agent.isActive).toBe(false);

    qmf.disableAgentDiscovery();
    await found.close();
    await expect.poll(() => qmf.counters.agents).toBe(2);
    expect(agentsIn(deleted)).toEqual(['later']);
  });

  test('heartbeats become items, and an agent that falls silent is gone until it is heard', async () => {
    const site = siteOn(broker);
    const tap = wiretap();
    const agent = await site.agent('a', { heartbeatInterval: 30, via: tap.via });
    const qmf = await site.console(agent, { agentTimeout: 500 });
    await qmf.enableAgentDiscovery();
    const remote = (await nextItem(qmf, 'AGENT_HEARTBEAT')).params.agent;
    tap.outgoing = () => undefined;
    await nextItem(qmf, 'AGENT_DELETED');
    expect(await rejection(remote.invokeMethod('any'))).toMatch(/^DISCONNECTED: .* has gone/);
    tap.outgoing = (same) => same;
    expect((await nextItem(qmf, 'AGENT_ADDED')).params.agent).toBe(remote);
    expect(remote.isActive).toBe(true);
  });

  test('agentFilter hides agents from every call', async () => {
    const site = siteOn(broker);
    const [eu, us] = [
      await site.agent('eu', { attributes: { zone: 'eu' } }),
      await site.agent('us', { attributes: { zone: 'us' }, heartbeatInterval: 20 }),
    ];
    addBoxes(eu, { paris: 1 });
    addBoxes(us, { austin: 2 });
    const qmf = await site.console(eu, { agentFilter: 'zone == "eu" and _product == "mailer"' });
    expect(await qmf.findAgent(us.name, { timeout: 100 })).toBeUndefined();
    expect(depthsOf((await qmf.getObjects(Mailbox)).objects)).toEqual({ paris: 1 });
  });

  test.for(['a.b', 'a/b', 'a b', '*', '#', 'é漢', 'a:b'])(
    'the instance %j reaches its own agent and no other',
    async (instance) => {
      const site = siteOn(broker);
      const agents = [await site.agent(instance), await site.agent('a_b')];
      for (const agent of agents) {
        agent.registerMethod('who', { out: { name: 'string' } }, ({ name }) => ({ name }));
      }
      const qmf = await site.console(agents);
      const events = collect(qmf, 'EVENT_RECEIVED');
      const remote = qmf.getAgent(agents[0].name);
      await remote.enableEvents();
      expect(await remote.invokeMethod('who')).toEqual({ name: agents[0].name });
      expect(agents.map(({ counters }) => counters.requests)).toEqual([1, 0]);
      agents[1].raiseEvent({ from: 1 });
      await qmf.getAgent(agents[1].name).invokeMethod('who');
      agents[0].raiseEvent({ from: 0 });
      await expect.poll(() => events.map(({ event }) => event.values.from)).toEqual([0]);
    },
  );

  test('one process shares one bus among agents and consoles, which leave it open', async () => {
    const site = siteOn(broker);
    const { domain } = site;
    const bus = await site.bus();
    const agents = ['a', 'b'].map((id) => closing(new Agent({ name: `x:y:${id}`, domain })));
    const consoles = [0, 1].map(() => closing(new QmfConsole({ name: 'same', domain })));
    await Promise.all([...agents, ...consoles].map((member) => member.connect(bus)));
    for (const [i, qmf] of consoles.entries()) {
      addBoxes(agents[i], { box: i });
      await qmf.findAgent(agents[i].name);
    }
    const ask = (i) => consoles[i].getObjects(Mailbox, { agents: agents[i].name });
    const answers = await Promise.all([ask(0), ask(1)]);
    expect(answers.map(({ objects }) => depthsOf(objects))).toEqual([{ box: 0 }, { box: 1 }]);
    await Promise.all([agents[0].close(), consoles[0].close()]);
    expect((await ask(1)).objects).toHaveLength(1);
  });

  test.skipIf(broker.name === 'external')('two domains never see each other', async () => {
    const [here, there] = [siteOn(broker), siteOn(broker)];
    const [near, far] = [await here.agent('a'), await there.agent('a')];
    addBoxes(near, { near: 1 });
    addBoxes(far, { far: 1 });
    const qmf = await here.console(near);
    const events = collect(qmf, 'EVENT_RECEIVED');
    await qmf.enableEvents();
    far.raiseEvent({ from: 'far' });
    await there.console(far);
    near.raiseEvent({ from: 'near' });
    await expect.poll(() => events.map(({ event }) => event.values.from)).toEqual(['near']);
    expect(depthsOf((await qmf.getObjects(Mailbox)).objects)).toEqual({ near: 1 });
    expect(far.counters.requests).toBe(0);
  });
});

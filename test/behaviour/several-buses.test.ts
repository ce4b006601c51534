import { Agent } from 'qmf/agent';
import { memoryBus } from 'qmf/bus';
import { describe, expect, test } from 'vitest';
import { eachBroker } from '../support/brokers.js';
import { addBoxes, depthsOf, Mailbox } from '../support/mail.js';
import { closing, collect, gate, rejection, siteOn } from '../support/site.js';
import { wiretap } from '../support/wiretap.js';

eachBroker('several buses', (broker) => {
  describe.for(['another broker', 'the same broker'])('the second to %s', (target) => {
    test('an agent on both is one agent, and all that it does is done once', async () => {
      const site = siteOn(broker);
      const agent = await site.agent();
      const { inbox } = addBoxes(agent, { inbox: 12 });
      const tap = wiretap();
      const qmf = await site.console(agent, { via: tap.via });
      const second = target === 'the same broker' ? await site.bus() : closing(memoryBus());
      await qmf.connect(second);
      await agent.connect(second);
      const events = collect(qmf, 'EVENT_RECEIVED');
      await qmf.enableEvents();
      for (const n of [1, 2, 3]) agent.raiseEvent({ n });
      const { objects } = await qmf.getObjects(Mailbox);
      await objects[0].invokeMethod('purge', { limit: 1 });
      await expect.poll(() => tap.received.filter((m) => m.headers['x-seq'] === 3)).not.toEqual([]);
      expect([(await qmf.getAgents()).length, objects.length]).toEqual([1, 1]);
      expect(events.map(({ event }) => event.values.n)).toEqual([1, 2, 3]);
      expect(inbox.values.depth).toBe(11);
    });
  });

  test('a live view moves to the other bus when its agent leaves one', async () => {
    const site = siteOn(broker);
    const other = closing(memoryBus());
    const first = await site.bus();
    const agent = await site.agent('a', { via: () => first });
    const { inbox } = addBoxes(agent, { inbox: 1 });
    const qmf = await site.console(agent);
    const view = await qmf.watch(Mailbox, { publishInterval: 20 });
    await qmf.connect(other);
    await agent.connect(other);
    await agent.disconnect(first);
    inbox.setValue('depth', 2);
    await expect.poll(() => depthsOf(view.objects)).toEqual({ inbox: 2 });
  });

  test('disconnect releases the agents, promises and reply handles of one bus', async () => {
    const site = siteOn(broker);
    const stays = await site.agent('stays');
    const qmf = await site.console(stays);
    const [connected, disconnected] = [collect(qmf, 'CONNECTED'), collect(qmf, 'DISCONNECTED')];
    const responses = collect(qmf, 'METHOD_RESPONSE');
    const other = closing(memoryBus());
    const far = closing(new Agent({ name: 'x:y:far', domain: site.domain }));
    const started = gate();
    far.registerMethod('hang', {}, () => new Promise(() => started.open()));
    await far.connect(other);
    expect(await qmf.connect(other)).toBe(other);
    const remote = await qmf.findAgent(far.name);
    remote.invokeMethod('hang', {}, { replyHandle: 1 });
    const pending = rejection(remote.invokeMethod('hang'));
    await started.opened;
    await qmf.disconnect(other);
    expect(await pending).toMatch(/^DISCONNECTED/);
    expect((await qmf.getAgents()).map(String)).toEqual([stays.name]);
    expect([responses, connected[0].bus, disconnected[0].bus]).toEqual([[], other, other]);
    expect(other.isConnected).toBe(true);
  });
});

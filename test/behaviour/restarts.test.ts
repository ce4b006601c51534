import { defineObjectClass } from 'qmf/schema';
import { expect, test } from 'vitest';
import { eachBroker } from '../support/brokers.js';
import { addBoxes, Mailbox } from '../support/mail.js';
import { collect, nextItem, rejection, siteOn } from '../support/site.js';
import { wiretap } from '../support/wiretap.js';

const Job = defineObjectClass('org.example:job', {
  properties: { run: 'int' },
  methods: { stop: {} },
});

eachBroker('restarts', (broker) => {
  test.for(['says goodbye', 'crashes'])('an agent that %s, and comes back', async (how) => {
    const site = siteOn(broker);
    const tap = wiretap();
    const fill = (agent, run) => {
      addBoxes(agent, { inbox: run });
      agent.registerObjectClass(Job, { stop() {} });
      agent.addObject(Job, { run });
    };
    const first = await site.agent('a', { epoch: 1, via: tap.via });
    fill(first, 1);
    first.registerObjectClass(defineObjectClass('org.example:old', { properties: {} }));
    const qmf = await site.console(first);
    const [box, job] = (await qmf.getObjects()).objects;
    expect([box.objectId.epoch, job.objectId.epoch]).toEqual([undefined, 1]);
    expect(await qmf.getClasses()).toHaveLength(3);

    if (how === 'crashes') tap.outgoing = () => undefined;
    await first.close();
    const restarted = nextItem(qmf, 'AGENT_RESTARTED');
    fill(await site.agent('a', { epoch: 2 }), 2);
    expect((await restarted).params.agent).toBe(box.agent);
    expect(box.agent.epoch).toBe(2);
    expect(await qmf.getClasses()).toEqual([Mailbox.classId, Job.classId]);
    expect((await box.refresh()).values.depth).toBe(2);
    expect(await rejection(job.invokeMethod('stop'))).toMatch(/^NOT_FOUND: .*earlier run/);
    expect((await job.refresh()).isDeleted).toBe(true);
  });

  test('two live agents with one name are reported, and neither is called', async () => {
    const site = siteOn(broker);
    const twins = [await site.agent('a'), await site.agent('a')];
    const calls = [];
    for (const [i, twin] of twins.entries()) {
      addBoxes(twin, { [`of-${i}`]: 1 });
      twin.registerMethod('note', {}, () => void calls.push(i));
    }
    const qmf = await site.console(twins[0]);
    await expect.poll(() => site.logged).toEqual([expect.stringContaining('two live agents')]);
    const remote = qmf.getAgent(twins[0].name);
    expect(await rejection(remote.invokeMethod('note'))).toMatch(/^CONFLICT/);
    expect(await qmf.getObjects(Mailbox)).toMatchObject({
      objects: [],
      failures: [{ error: { code: 'CONFLICT' } }],
    });
    await twins[0].close();
    await expect.poll(() => remote.invokeMethod('note').catch(String)).toEqual({});
    expect(calls).toEqual([1]);
  });

  test('a twin that comes later is reported as a conflict', async () => {
    const site = siteOn(broker);
    const qmf = await site.console(await site.agent('a'));
    const conflicts = collect(qmf, 'AGENT_CONFLICT');
    await site.agent('a');
    await expect
      .poll(() => conflicts.map(({ agent }) => agent.name))
      .toEqual(['example.org:mailer:a']);
  });
});

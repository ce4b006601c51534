import fc from 'fast-check';
import { Agent, AgentExternal } from 'qmf/agent';
import { memoryBus } from 'qmf/bus';
import { QmfConsole } from 'qmf/console';
import { expect, test } from 'vitest';
import { advance, settle, useFakeClock } from '../support/fake-clock.js';
import { boxData, Mailbox } from '../support/mail.js';
import { fuzzRuns } from '../support/mutate.js';
import { wiretap } from '../support/wiretap.js';

useFakeClock();

const VIEWS = [
  { options: {}, fits: () => true },
  { options: { where: 'depth >= 5' }, fits: (depth) => depth >= 5 },
  { options: { where: 'depth < 3', select: ['name', 'depth'] }, fits: (depth) => depth < 3 },
];

/** A wiretap that loses the next `tap.toLose` messages that are sent. */
function lossy() {
  const tap = wiretap({ outgoing: (message) => (tap.toLose-- > 0 ? null : message) });
  return tap;
}

/** A service whose true state is `depths`. Its agent has the internal store, or reads that map. */
class Service {
  depths = new Map();

  constructor(bus, name, isExternal) {
    Object.assign(this, { bus, name, isExternal });
  }

  async start() {
    const options = { name: this.name, heartbeatInterval: 1000, maxMessageSize: 1200 };
    const store = () => [...this.depths].map(([name, depth]) => boxData(name, depth));
    this.agent = this.isExternal ? new AgentExternal({ ...options, store }) : new Agent(options);
    this.objects = new Map();
    for (const [name, depth] of this.depths) this.set(name, depth);
    this.tap = lossy();
    await this.agent.connect(this.tap.via(this.bus));
  }

  set(name, depth) {
    this.depths.set(name, depth);
    if (this.isExternal) return;
    if (this.objects.has(name)) this.objects.get(name).setValue('depth', depth);
    else this.objects.set(name, this.agent.addObject(Mailbox, { name, depth }));
  }

  delete(name) {
    this.depths.delete(name);
    this.objects.get(name)?.destroy();
    this.objects.delete(name);
  }

  async restart(isCrash, lostName) {
    if (isCrash) this.tap.toLose = Number.POSITIVE_INFINITY;
    await this.agent.close();
    this.depths.delete(lostName);
    await this.start();
  }
}

const ACTIONS = {
  set: ({ service, name, n }) => service.set(name, n),
  delete: ({ service, name }) => service.delete(name),
  burst({ service, n }) {
    for (let i = 0; i < 12; i++) service.set(`box-${i}`, (i * n) % 10);
  },
  restart: ({ service, name }) => service.restart(false, name),
  crash: ({ service, name }) => service.restart(true, name),
  loseReplies: ({ service, n }) => Object.assign(service.tap, { toLose: n + 1 }),
  loseRequests: ({ tap, n }) => Object.assign(tap, { toLose: n + 1 }),
  async loseLastChange({ service, name, n }) {
    service.set(name, n);
    service.tap.toLose = 3;
    await advance(100);
    service.tap.toLose = 0;
  },
  deliver: settle,
  wait: ({ n }) => advance(n * n * 20),
};

const step = fc.record({
  action: fc.constantFrom(...Object.keys(ACTIONS), 'set', 'set', 'wait'),
  index: fc.nat(1),
  name: fc.nat(11).map((i) => `box-${i}`),
  n: fc.nat(9),
});

const keyOf = ({ agent, values }) => `${agent.name} ${values.name}`;
const stateOf = (objects) => new Map(objects.map((data) => [keyOf(data), data.values.depth]));

/** Builds a second copy of a view from its changes alone. */
async function replay(view, copy) {
  for await (const { added, updated, removed } of view) {
    for (const data of [...updated, ...removed]) expect(copy.delete(keyOf(data))).toBe(true);
    for (const data of [...added, ...updated]) {
      expect(copy.has(keyOf(data))).toBe(false);
      copy.set(keyOf(data), data.values.depth);
    }
  }
}

async function play(steps) {
  const bus = memoryBus();
  const services = [
    new Service(bus, 'x:y:internal', false),
    new Service(bus, 'x:y:external', true),
  ];
  for (const service of services) await service.start();
  const tap = lossy();
  const qmf = new QmfConsole({ replyTimeout: 500, subscriptionLifetime: 4000 });
  await qmf.connect(tap.via(bus));
  await advance(300);
  const views = [];
  for (const { options, fits } of VIEWS) {
    const view = await qmf.watch(Mailbox, { ...options, publishInterval: 100 });
    const copy = new Map();
    views.push({ view, fits, copy, replaying: replay(view, copy) });
  }
  try {
    for (const { action, index, ...rest } of steps) {
      await ACTIONS[action]({ service: services[index], tap, ...rest });
    }
    for (const each of [tap, ...services.map((service) => service.tap)]) each.toLose = 0;
    await advance(12_000);
    for (const { view, fits, copy } of views) {
      const truth = services.flatMap(({ name, depths }) =>
        [...depths].filter(([, depth]) => fits(depth)).map(([box, n]) => [`${name} ${box}`, n]),
      );
      expect([stateOf(view.objects), copy]).toEqual([new Map(truth), new Map(truth)]);
      expect(view.failures).toEqual([]);
    }
    expect(services.map(({ agent }) => agent.counters.subscriptions)).toEqual([3, 3]);
  } finally {
    await Promise.all([qmf, ...services.map(({ agent }) => agent)].map((each) => each.close()));
    await Promise.all(views.map(({ replaying }) => replaying));
  }
}

test('every live view ends equal to the true set, whatever happened', { timeout: 0 }, async () => {
  const steps = fc.array(step, { minLength: 5, maxLength: 60, size: 'max' });
  await fc.assert(fc.asyncProperty(steps, play), { seed: 4, numRuns: fuzzRuns(60) });
});

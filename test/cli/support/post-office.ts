import { Agent } from 'qmf/agent';
import { startHub } from 'qmf/bus';
import { defineEventClass, defineObjectClass } from 'qmf/schema';
import { onTestFinished } from 'vitest';
import { run, serve, start } from './command.js';

export const MAX_UINT64 = 2n ** 64n - 1n;
export const EAST = 'example.org:mailer:east';
export const WEST = 'example.org:mailer:west';

const optional = (type) => ({ type, optional: true });
const EVERY_TYPE = Object.fromEntries(
  'bool string float int int64 uint64 timestamp duration uuid ref map list'
    .split(' ')
    .map((type) => [type, optional(type)]),
);

export const Mailbox = defineObjectClass('org.example.mail:mailbox', {
  desc: 'Mail that waits for its reader',
  properties: {
    name: { type: 'string', index: true, desc: 'Its address' },
    depth: { type: 'int', min: 0, unit: 'message', desc: 'Messages waiting' },
    size: { type: 'uint64', unit: 'byte', default: 0n },
    serial: { type: 'uint64', default: 1n },
    overflow: { type: 'ref', optional: true, references: 'org.example.mail:mailbox' },
  },
  methods: {
    purge: {
      desc: 'Discards the oldest messages',
      in: { limit: { type: 'int', min: 1 } },
      out: { removed: 'int' },
    },
    echo: { in: EVERY_TYPE, out: EVERY_TYPE },
    lock: {},
  },
});

export const Full = defineEventClass('org.example.mail:full', {
  desc: 'A mailbox has no room left',
  severity: 'warning',
  properties: { name: 'string' },
});

/** An agent with a mailbox of each name and depth. It is closed after the test. */
export async function startMailer(url, name, depths, options = {}) {
  const agent = new Agent({ name, attributes: { zone: name.split(':')[2] }, ...options });
  onTestFinished(() => agent.close());
  agent.registerEventClass(Full);
  agent.registerObjectClass(Mailbox, {
    purge(box, { limit }) {
      const removed = Math.min(limit, box.values.depth);
      box.decValue('depth', removed);
      return { removed };
    },
    echo: (_box, args) => args,
    lock(box) {
      if (box.values.name === 'spam') throw new Error('the lock is stuck');
    },
  });
  agent.registerMethod('half', { in: { n: 'uint64' }, out: { half: 'uint64' } }, (_, { n }) => ({
    half: n / 2n,
  }));
  const boxes = Object.fromEntries(
    Object.entries(depths).map(([box, depth]) => [
      box,
      agent.addObject(Mailbox, { name: box, depth }),
    ]),
  );
  await agent.connect(url, { maxReconnectDelay: 200 });
  return { agent, boxes };
}

/** Two mailers on a hub of their own, or on the one that is given, and the command aimed at it. */
export async function postOffice(given = undefined) {
  const hub = given ?? (await startHub({ port: 0 }));
  onTestFinished(() => hub.close());
  const east = await startMailer(hub.url, EAST, { inbox: 12, spam: 1500 });
  const west = await startMailer(hub.url, WEST, { drafts: 0 });
  east.boxes.inbox.update({ size: 1536n, serial: MAX_UINT64, overflow: east.boxes.spam.objectId });
  const env = { QMF_URL: hub.url };
  return {
    hub,
    east,
    west,
    env,
    qmf: (...args) => run(args, { env }),
    start: (...args) => start(args, { env }),
    serve: (...args) => serve([...args, '--port', '0'], { env }),
    /** Adds an agent that lists its classes, but never answers for its objects. */
    addStuckMailer: () =>
      startMailer(
        hub.url,
        'example.org:mailer:stuck',
        { lost: 1 },
        {
          authorize: ({ query }) => query?.target !== 'object' || new Promise(() => {}),
        },
      ),
  };
}

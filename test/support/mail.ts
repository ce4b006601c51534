import { defineEventClass, defineObjectClass, QmfData } from 'qmf/schema';

export const Mailbox = defineObjectClass('org.example.mail:mailbox', {
  desc: 'A mailbox',
  properties: {
    name: { type: 'string', index: true },
    depth: { type: 'int', min: 0, unit: 'message' },
    bytes: { type: 'uint64', default: 0n },
    owner: { type: 'string', optional: true },
  },
  methods: { purge: { in: { limit: 'int' }, out: { removed: 'int' } } },
});

export const Full = defineEventClass('org.example.mail:full', { properties: { name: 'string' } });

const MAILBOX_HANDLERS = {
  purge(box, { limit }) {
    const removed = Math.min(limit, box.values.depth);
    box.decValue('depth', removed);
    return { removed };
  },
};

/** Gives an agent a mailbox for each entry of `{ name: depth }`, and returns them by name. */
export function addBoxes(agent, depths) {
  agent.registerObjectClass(Mailbox, MAILBOX_HANDLERS);
  const add = ([name, depth]) => [name, agent.addObject(Mailbox, { name, depth })];
  return Object.fromEntries(Object.entries(depths).map(add));
}

/** `{ 'box-0': 0, 'box-1': 1, ... }` */
export const manyDepths = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`box-${i}`, i]));

/** A mailbox as an external store gives it. */
export const boxData = (name, depth) => new QmfData({ name, depth }, { schema: Mailbox });

export const depthsOf = (objects) =>
  Object.fromEntries(objects.map(({ values }) => [values.name, values.depth]));

export const namesOf = (objects) => objects.map(({ values }) => values.name).sort();

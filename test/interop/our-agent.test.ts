import { readFileSync } from 'node:fs';
import { Agent } from 'qmf/agent';
import { memoryBus } from 'qmf/bus';
import { defineObjectClass, parseXmlSchema } from 'qmf/schema';
import { beforeEach, expect, test } from 'vitest';
import { Full } from '../support/mail.js';
import { needsShared, sharedPath } from '../support/needs.js';
import { closing, siteOn } from '../support/site.js';
import { bodyOf } from '../support/wiretap.js';
import { recorded } from './recordings.js';

beforeEach(needsShared);

const numbers = { n: 'int', ratio: 'float' };
const Box = defineObjectClass('org.example.mail:mailbox', {
  properties: { name: 'string' },
  methods: { echo: { in: numbers, out: numbers }, fail: {}, alarm: {} },
});

test('the requests of a libqmf2 console get replies that it accepts', async () => {
  const bus = closing(memoryBus());
  const agent = closing(new Agent({ name: 'example.org:mailer:js-1', epoch: 1 }));
  agent.registerObjectClass(Box, {
    echo: (_, args) => args,
    fail: () => Promise.reject(new Error('locked')),
    alarm: ({ values }) => agent.raiseEvent(Full, values, { severity: 'warning' }),
  });
  agent.registerEventClass(Full);
  for (const name of ['box-0', 'box-1']) agent.addObject(Box, { name }, { name });
  await agent.connect(bus);
  const sent = [];
  for (const pattern of ['direct-console.#', 'agent.ind.event.#']) {
    await bus.listen('qmf.default.topic', pattern, (message) => sent.push(message));
  }
  const requests = recorded('libqmf2-console-request');
  for (const request of requests) bus.publish(request);
  await expect.poll(() => sent.length).toBe(10);

  const replies = [...requests, {}].map(({ correlationId }) =>
    sent.find((message) => message.correlationId === correlationId),
  );
  const box = (name) => ({ _values: { name }, _object_id: { _agent_name: agent.name } });
  const seen = replies.map((reply) => {
    const { 'qmf.opcode': opcode, 'qmf.content': content } = reply.headers;
    return [opcode, reply.contentType, content, bodyOf(reply)];
  });
  const list = (content, entries) => ['_query_response', 'amqp/list', content, entries];
  expect(seen).toMatchObject([
    ['_agent_locate_response', 'amqp/map', undefined, { _values: { 'qmf.agent_capability': 1 } }],
    list('_data', [box('box-0')]),
    list('_schema_id', [Box.classId.mapEncode(), Full.classId.mapEncode()]),
    // The recording asks for another hash than ours.
    list('_schema', []),
    list('_data', [box('box-0'), box('box-1')]),
    list('_data', [box('box-0')]),
    ['_method_response', 'amqp/map', undefined, { _arguments: { n: 7, ratio: 2 } }],
    ['_exception', 'amqp/map', '_data', { _values: { error_text: 'locked' } }],
    ['_method_response', 'amqp/map', undefined, { _arguments: {} }],
    ['_data_indication', 'amqp/list', '_event', [{ _severity: 4, _values: { name: 'box-0' } }]],
  ]);
  for (const { headers } of sent) {
    expect(headers).toMatchObject({ 'x-amqp-0-10.app-id': 'qmf2', 'qmf.agent': agent.name });
  }
});

test("an agent serves the classes of Qpid's XML schemas", async () => {
  const bus = closing(memoryBus());
  const site = siteOn({ connect: () => bus, domain: () => 'default' });
  const agent = await site.agent();
  const schema = parseXmlSchema(readFileSync(sharedPath('qpid/schemas/broker.xml')));
  for (const objectClass of schema.objectClasses) agent.registerObjectClass(objectClass);
  for (const eventClass of schema.eventClasses) agent.registerEventClass(eventClass);
  const { objects } = await (await site.console(agent)).query({ target: 'schema' });
  const byId = (all) => new Map(all.map((each) => [String(each.classId), each.mapEncode()]));
  expect(objects).toHaveLength(38);
  expect(byId(objects)).toEqual(byId([...schema.objectClasses, ...schema.eventClasses]));
});

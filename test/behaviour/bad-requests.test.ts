import { encodeValue } from 'qmf/bus';
import { expect, test } from 'vitest';
import { eachBroker } from '../support/brokers.js';
import { addBoxes } from '../support/mail.js';
import { siteOn } from '../support/site.js';
import { opcodeOf, rawConsole, wiretap } from '../support/wiretap.js';

const nested = (depth) => (depth === 0 ? 0 : [nested(depth - 1)]);

const BAD = [
  ['_reboot_request', {}, 'PROTOCOL', /"_reboot_request" is not a request/],
  ['_query_request', ['OBJECT'], 'PROTOCOL', /must be a map/],
  ['_query_request', {}, 'INVALID_QUERY', /_what/],
  ['_query_request', { _what: 'THING' }, 'INVALID_QUERY', /"thing"/],
  ['_query_request', { _what: 'OBJECT', _where: ['near', 'a', 1] }, 'INVALID_QUERY', /"near"/],
  ['_query_request', { _what: 'OBJECT', _where: nested(9) }, 'LIMIT_EXCEEDED', /maxNesting/],
  ['_method_request', {}, 'INVALID_ARGUMENT', /_method_name/],
  ['_method_request', { _method_name: 'x', _arguments: 5 }, 'INVALID_ARGUMENT', /_arguments/],
  ['_method_request', { _method_name: 'x', _object_id: 'gone' }, 'NOT_FOUND', /"gone"/],
  ['_subscribe_request', {}, 'INVALID_QUERY', /query/],
  ['_subscribe_request', { _query: { _what: 'SCHEMA' } }, 'INVALID_QUERY', /to objects/],
  [
    '_subscribe_request',
    { _query: { _what: 'OBJECT' }, _interval: 'soon' },
    'INVALID_ARGUMENT',
    /_interval/,
  ],
  ['_subscribe_refresh_indication', { _subscription_id: 7 }, 'NOT_FOUND', /no subscription 7/],
];

eachBroker('bad requests', (broker) => {
  test('each gets an exception that names its cause, and the agent goes on', async () => {
    const site = siteOn(broker);
    const agent = await site.agent('a', { limits: { maxNesting: 8 } });
    addBoxes(agent, { inbox: 1 });
    const raw = await rawConsole(await site.bus(), site.domain, agent.name);
    for (const [opcode, body, code, text] of BAD) {
      const [reply] = await raw.ask(opcode, body);
      expect([opcodeOf(reply), reply.value._values]).toMatchObject([
        '_exception',
        { 'x-code': code, error_text: expect.stringMatching(text) },
      ]);
    }
    const [reply] = await raw.ask('_query_request', { query: { what: { object: null } } });
    expect(reply.value[0]._values.name).toBe('inbox');
    expect(agent.counters.failed).toBe(BAD.length);
  });

  test('an agent replies only to the reply addresses of its domain', async () => {
    const site = siteOn(broker);
    const tap = wiretap();
    const agent = await site.agent('a', { via: tap.via });
    let runs = 0;
    agent.registerMethod('count', {}, () => void runs++);
    const raw = await rawConsole(await site.bus(), site.domain, agent.name);
    const topic = `qmf.${site.domain}.topic`;
    const call = encodeValue({ _method_name: 'count' });
    const addresses = [
      `${topic}/agent.ind.event.a.b.emerg.x.y.z`,
      `${topic}/agent.ind.heartbeat.x.y.z`,
      `${topic}/console.request.agent_locate`,
      `qmf.${site.domain}.direct/${agent.name}`,
      'qmf.other.topic/direct-console.x',
      undefined,
    ];
    for (const replyTo of addresses) raw.send('_method_request', call, { replyTo });
    await raw.ask('_method_request', call);
    const replies = tap.sent.filter(({ correlationId }) => correlationId);
    expect(replies.map((m) => `${m.exchange}/${m.subject}`)).toEqual([raw.replyTo]);
    expect([runs, agent.counters.dropped]).toEqual([1, addresses.length]);
    // Only the first, the second and the fourth, so that no peer can flood the log.
    expect(site.logged).toHaveLength(3);
  });
});

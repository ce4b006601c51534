import { Agent, AgentExternal, QmfAgentData } from 'qmf/agent';
import { defineEventClass, defineObjectClass } from 'qmf/schema';
import { describe, expect, test } from 'vitest';

const Route = defineObjectClass('org.example:route', {
  properties: {
    from: { type: 'string', index: true },
    to: { type: 'string', index: true },
    load: { type: 'int', min: 0, max: 10, default: 0 },
    sent: { type: 'uint64', counter: true, default: 0n },
    note: { type: 'string', optional: true },
  },
  methods: { reset: {} },
});
const Job = defineObjectClass('org.example:job', { properties: {} });

const newAgent = (options) => new Agent({ name: 'example.org:router', ...options });
const newRoute = () => newAgent().addObject(Route, { from: 'a', to: 'b' });

describe('making an agent', () => {
  test('the instance, the domain and the heartbeat have defaults', () => {
    const { name, domain, attributes, epoch } = newAgent();
    expect(name).toMatch(/^example\.org:router:[0-9a-f-]{36}$/);
    expect([domain, attributes._heartbeat_interval, attributes._epoch]).toEqual([
      'default',
      10,
      epoch,
    ]);
  });

  test.for([
    [{ name: 'router' }, /vendor:product\[:instance\]/],
    [{ name: 'a:b:c\n' }, /control characters/],
    [{ name: `a:b:${'é'.repeat(120)}` }, /routing key/],
    [{ domain: 'a/b' }, /domain/],
    [{ epoch: 0 }, /epoch/],
    [{ heartbeatInterval: '10s' }, /heartbeatInterval/],
    [{ heartbeatIntervall: 5 }, /"heartbeatIntervall".*heartbeatInterval/],
    [{ attributes: { _name: 'x' } }, /"_name"/],
    [{ authorize: true }, /authorize/],
    [{ limits: { maxSubscription: 1 } }, /maxSubscriptions/],
    [{ store: () => [] }, /"store"/],
  ])('%j is refused', ([options, cause]) => {
    expect(() => newAgent(options)).toThrow(cause);
  });

  test('a wrong registration is refused', () => {
    const agent = newAgent();
    const Tick = defineEventClass('org.example:tick', { properties: {} });
    expect(() => agent.registerObjectClass(Route, { rest() {} })).toThrow(/"rest".*reset/);
    expect(() => agent.registerObjectClass(Route, { reset: 1 })).toThrow(/must be a function/);
    expect(() => agent.registerObjectClass(Tick)).toThrow(/not an object class/);
    expect(() => agent.registerEventClass(Route)).toThrow(/not an event class/);
    agent.registerMethod('stop', {}, () => undefined);
    expect(() => agent.registerMethod('stop', {})).toThrow(/already/);
    expect(() => new AgentExternal({ name: 'a:b', store: [] })).toThrow(/a store is a function/);
  });
});

describe('the names of objects', () => {
  test('index values are joined without ambiguity, into a persistent id', () => {
    const agent = newAgent();
    const ids = [
      ['a', 'b,c'],
      ['a,b', 'c'],
      ['a%2Cb', 'c'],
    ].map(([from, to]) => agent.addObject(Route, { from, to }).objectId);
    expect(ids.map(({ name }) => name.replace('org.example:route:', ''))).toEqual([
      'a,b%2Cc',
      'a%2Cb,c',
      'a%252Cb,c',
    ]);
    expect([ids[0].agentName, ids[0].epoch]).toEqual([agent.name, undefined]);
  });

  test('with no index the name is generated, and the id carries the epoch', () => {
    const agent = newAgent({ epoch: 9 });
    const [one, two] = [agent.addObject(Job, {}), agent.addObject(Job, {})];
    expect(one).toBeInstanceOf(QmfAgentData);
    expect([one.objectId.epoch, one.objectId.equals(two.objectId)]).toEqual([9, false]);
    expect(agent.addObject(Job, {}, { persistent: true }).objectId.epoch).toBeUndefined();
    const { name, epoch } = agent.addObject({}, { name: 'mine', persistent: false }).objectId;
    expect([name, epoch]).toEqual(['mine', 9]);
  });

  test('a name is taken until its object is destroyed', () => {
    const agent = newAgent();
    const first = agent.addObject({ n: 1 }, { name: 'only' });
    expect(() => agent.addObject(Job, {}, { name: 'only' })).toThrow(/"only" already/);
    first.destroy();
    first.destroy();
    expect(agent.addObject({ n: 2 }, { name: 'only' }).values.n).toBe(2);
    expect(() => first.setValue('n', 3)).toThrow(/destroyed/);
    expect(() => first.incValue('n')).toThrow(/destroyed/);
  });

  test('a misspelt option is refused', () => {
    const agent = newAgent();
    expect(() => agent.addObject(Job, {}, { nme: 'x' })).toThrow(/"nme".*name/);
    expect(() => agent.raiseEvent({}, { severty: 'err' })).toThrow(/"severty".*severity/);
  });
});

describe('writing to an object', () => {
  test('sums are exact, whatever their size', () => {
    const route = newRoute();
    route.incValue('sent', 2n ** 64n - 2n);
    route.incValue('sent');
    route.incValue('load', 7);
    route.decValue('load', 2n);
    expect(route.values).toMatchObject({ sent: 2n ** 64n - 1n, load: 5 });
    const free = newAgent().addObject({ n: Number.MAX_SAFE_INTEGER });
    free.incValue('n', 2);
    free.incValue('absent');
    expect(free.values).toEqual({ n: 2n ** 53n + 1n, absent: 1 });
  });

  test.for([
    [(route) => route.setValue('load', 11), /org.example:route: property "load".*\(max\)/],
    [(route) => route.incValue('load', 11), /"load".*\(max\)/],
    [(route) => route.decValue('load'), /"load".*\(min\)/],
    [(route) => route.incValue('load', 0.5), /"load"/],
    [(route) => route.incValue('load', '1'), /cannot add "1"/],
    [(route) => route.incValue('load', Number.NaN), /"load"/],
    [(route) => route.incValue('load', Symbol('one')), /cannot add/],
    [(route) => route.makeConstant().incValue('load'), /read-only/],
    [(route) => route.incValue('note'), /"note"/],
    [(route) => route.incValue('lod'), /"lod".*load/],
    [(route) => route.decValue('sent'), /"sent"/],
    [(route) => route.incValue('sent', 2n ** 64n), /"sent"/],
    [(route) => route.setValue('load', () => 1), /"load"/],
    [(route) => route.setValue('to', 'c'), /"to" names the object/],
    [(route) => route.update({ note: 'new', load: -1 }), /"load".*\(min\)/],
  ])('%s throws, and changes nothing', ([write, cause]) => {
    const route = newRoute();
    expect(() => write(route)).toThrow(cause);
    expect(route.values).toEqual(newRoute().values);
  });

  test('undefined removes an optional value', () => {
    const route = newRoute();
    route.update({ note: 'slow', load: 3 });
    route.setValue('note', undefined);
    expect(route.values).toEqual({ from: 'a', to: 'b', load: 3, sent: 0n });
  });
});

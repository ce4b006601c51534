import { decodeValue, encodeValue } from 'qmf/bus';
import { beforeEach, describe, expect, test } from 'vitest';
import { eachBroker } from '../support/brokers.js';
import { closing, failure, inbox, message, roundTrip, statuses } from './support.js';

// Wildcards are used only under this prefix, where Qpid Dispatch Router can serve them too.
const EVENT = 'agent.ind.event';

eachBroker('a bus', (broker) => {
  let sender, receiver, topic, direct;
  beforeEach(async () => {
    const domain = broker.domain();
    [topic, direct] = [`qmf.${domain}.topic`, `qmf.${domain}.direct`];
    [sender, receiver] = await Promise.all([broker.connect(), broker.connect()]);
    return () => Promise.all([sender.close(), receiver.close()]);
  });
  const send = (subject, value, more) => sender.publish(message(topic, subject, value, more));
  const carry = (more) => roundTrip(sender, receiver, { exchange: topic, ...more });

  describe('routes', () => {
    const SUBJECTS = ['t', 't.a', 't.b', 't.a.b', 't.a.x.b', 't.ab', 't.é.b', 'u.a'];
    test.for([
      ['t.a', ['t.a']],
      ['t.*', ['t.a', 't.b', 't.ab']],
      ['t.*.b', ['t.a.b', 't.é.b']],
      ['t.#', SUBJECTS.slice(0, -1)],
      ['t.a.#.b', ['t.a.b', 't.a.x.b']],
      ['#.a', ['t.a', 'u.a']],
      ['t.#.#.b', ['t.b', 't.a.b', 't.a.x.b', 't.é.b']],
      ['t.é.*', ['t.é.b']],
    ])('the pattern %s', async ([pattern, expected]) => {
      const box = await inbox(receiver, topic, `${EVENT}.${pattern}`);
      for (const subject of SUBJECTS) send(`${EVENT}.${subject}`, [subject]);
      send(`${EVENT}.${expected[0]}`, ['end']);
      await expect.poll(() => box.values().flat()).toEqual([...expected, 'end']);
    });

    test('each direct key to its own listener and no other', async () => {
      const keys = [
        'a',
        'a.b',
        'a.*',
        'a.#',
        '*',
        '#',
        'a/b',
        'a b',
        'A',
        'é',
        'e\u0301',
        'a:b:😀',
      ];
      keys.push('a.b.', 'a/', 'k'.repeat(255), 'é'.repeat(127));
      const boxes = await Promise.all(keys.map((key) => inbox(receiver, direct, key)));
      for (const round of [1, 2]) {
        for (const key of keys) sender.publish(message(direct, key, [key, round]));
      }
      await expect
        .poll(() => boxes.map((box) => box.values().flat()))
        .toEqual(keys.map((key) => [key, 1, key, 2]));
    });

    test('a copy to every listener, on the same bus too', async () => {
      const boxes = await Promise.all([
        inbox(receiver, topic, `${EVENT}.t.a`),
        inbox(receiver, topic, `${EVENT}.t.a`),
        inbox(receiver, topic, `${EVENT}.t.*`),
        inbox(sender, topic, `${EVENT}.t.#`),
      ]);
      for (const n of [1, 2]) send(`${EVENT}.t.a`, [n]);
      await expect
        .poll(() => boxes.map((box) => box.values().join()))
        .toEqual(Array(4).fill('1,2'));
    });

    test('nothing between exchanges, and nothing to a listener that comes later', async () => {
      const early = await inbox(receiver, direct, 'key');
      sender.publish(message(direct, 'key', ['early']));
      await early.until(1);
      const late = await inbox(receiver, topic, 'key');
      sender.publish(message(direct, 'key', ['direct']));
      await early.until(2);
      send('key', ['topic']);
      await expect.poll(late.values).toEqual([['topic']]);
    });

    test('on after messages that nobody hears', async () => {
      for (let i = 0; i < 3000; i++) sender.publish(message(direct, 'nobody', [i]));
      expect(decodeValue((await carry({ exchange: direct })).body)).toEqual({ ping: 1 });
    });
  });

  describe('carries', () => {
    test('every field', async () => {
      const headers = {
        'qmf.opcode': '_query_response',
        partial: null,
        é: 'Zoë',
        n: 2 ** 40,
        t: true,
      };
      const fields = { contentType: 'amqp/map', replyTo: `${topic}/a/é`, correlationId: 'é-1' };
      const arrival = await carry({ headers, ttl: 60_000, ...fields });
      expect(arrival).toMatchObject({ exchange: topic, headers, isTooLarge: false, ...fields });
      expect(arrival.subject).toMatch(/^direct-console\./);
      expect(arrival.ttl).toBeGreaterThan(0);
      expect(arrival.ttl).toBeLessThanOrEqual(60_000);
    });

    test('a message with no body and no other field', async () => {
      const arrival = await carry({ body: new Uint8Array(0) });
      expect(arrival.body).toHaveLength(0);
      for (const field of ['contentType', 'replyTo', 'correlationId', 'ttl']) {
        expect(arrival[field], field).toBeUndefined();
      }
    });

    test.for([
      ['a map', { big: 2n ** 64n - 1n, small: -(2n ** 63n), nan: Number.NaN, text: 'Zoë' }],
      ['a list', [1, [2, { a: null }], 'three']],
      ['binary', Uint8Array.of(0, 255, 128)],
    ])('%s, byte for byte', async ([, value]) => {
      const body = encodeValue(value);
      expect(Buffer.compare((await carry({ body })).body, body)).toBe(0);
    });

    test('messages of many frames between small ones, in order', async () => {
      const box = await inbox(receiver, topic, 'big');
      const sizes = [65_400, 1, 131_072, 262_000, 262_144, 2, 1_000_000, 8_000_000, 3];
      const bodies = sizes.map((size) => encodeValue([Buffer.alloc(size, `${size}`)]));
      for (const body of bodies) sender.publish({ exchange: topic, subject: 'big', body });
      const arrivals = await box.until(sizes.length);
      expect(arrivals.map(({ body }, i) => Buffer.compare(body, bodies[i]))).toEqual(
        sizes.map(() => 0),
      );
    });

    test('a burst of 10,000, past any session window or link credit, in order', async () => {
      const box = await inbox(receiver, topic, 'burst');
      const numbers = Array.from({ length: 10_000 }, (_, i) => [i]);
      for (const number of numbers) send('burst', number);
      await box.until(numbers.length);
      expect(box.values()).toEqual(numbers);
      expect(sender.counters.sent).toBeGreaterThanOrEqual(10_000);
      expect(receiver.counters).toMatchObject({ dropped: 0, reconnects: 0 });
    });

    test('all from a sender that waits when it is asked to', async () => {
      const box = await inbox(receiver, topic, 'flow');
      const filler = Buffer.alloc(50_000);
      let waits = 0;
      for (let i = 0; i < 400; i++) {
        if (send('flow', [i, filler])) continue;
        waits++;
        await sender.drained();
      }
      await box.until(400);
      expect(box.values().map(([i]) => i)).toEqual([...Array(400).keys()]);
      expect(waits).toBeGreaterThan(0);
    });

    test('a body as it was when it was published', async () => {
      const box = await inbox(receiver, topic, 'reused');
      const body = Buffer.from(encodeValue(['first']));
      sender.publish({ exchange: topic, subject: 'reused', body });
      body.set(encodeValue(['later']));
      await expect.poll(box.values).toEqual([['first']]);
    });
  });

  describe('refuses at once, and goes on,', () => {
    test.for([
      ['a subject over 255 bytes', { subject: 'é'.repeat(128) }, /^LIMIT_EXCEEDED.*255 bytes/],
      ['a message over the limit', { body: Buffer.alloc(2 ** 24 + 1) }, /^LIMIT.*maxMessageSize/],
      ['a body that is not encoded', { body: { a: 1 } }, /^INVALID_ARGUMENT.*body/],
      ['a subject that is not text', { subject: 7 }, /^INVALID_ARGUMENT.*subject/],
      ['an exchange that is not QMF’s', { exchange: 'orders' }, /^INVALID_ARGUMENT.*"orders"/],
      ['a header that AMQP cannot carry', { headers: { f: () => 1 } }, /^INVALID_ARGUMENT/],
      ['a ttl that is no duration', { ttl: Number.NaN }, /^INVALID_ARGUMENT.*ttl/],
      ['a reply address that is not text', { replyTo: 7 }, /^INVALID_ARGUMENT.*replyTo/],
    ])('%s', async ([, fields, expected]) => {
      expect(await failure(() => send('refused', [], fields))).toMatch(expected);
      expect(await carry()).toMatchObject({ exchange: topic });
      expect(sender.counters.reconnects).toBe(0);
    });

    test('a listener that could never hear anything', async () => {
      const listen = (...args) => failure(receiver.listen(...args));
      expect(await listen(topic, 'x'.repeat(256), () => {})).toMatch(/^LIMIT_EXCEEDED/);
      expect(await listen('orders', 'x', () => {})).toMatch(/^INVALID_ARGUMENT.*"orders"/);
      expect(await listen(topic, undefined, () => {})).toMatch(/^INVALID_ARGUMENT.*pattern/);
      expect(await listen(topic, 'x')).toMatch(/^INVALID_ARGUMENT.*handler/);
      expect(await carry()).toMatchObject({ exchange: topic });
    });
  });

  describe('has listeners that', () => {
    test('stop when closed, even with messages on the way, and leave their twins', async () => {
      const twin = await inbox(receiver, topic, 'twins');
      let calls = 0;
      const once = await receiver.listen(topic, 'twins', () => {
        calls++;
        void once.close();
      });
      for (let i = 0; i < 50; i++) send('twins', [i]);
      await twin.until(50);
      await once[Symbol.asyncDispose]();
      expect(calls).toBe(1);
    });

    test('can be closed and made again without a pause', async () => {
      for (let i = 0; i < 20; i++) {
        const box = await inbox(receiver, topic, 'again');
        send('again', [i]);
        await box.until(1);
        expect(box.values()).toEqual([[i]]);
        void box.close();
      }
      expect(receiver.counters.reconnects).toBe(0);
    });

    test('may throw or reject without harm', async () => {
      await receiver.listen(topic, 'risky', () => JSON.parse('{'));
      await receiver.listen(topic, 'risky', () => Promise.reject(new Error('rejected')));
      const box = await inbox(receiver, topic, 'risky');
      for (const n of [1, 2]) send('risky', [n]);
      await expect.poll(box.values).toEqual([[1], [2]]);
      expect(receiver.counters.reconnects).toBe(0);
    });

    test('are never called from inside publish, and may publish', async () => {
      const box = await inbox(sender, topic, 'answer');
      await receiver.listen(direct, 'echo', ({ body }) => {
        receiver.publish({ exchange: topic, subject: 'answer', body });
      });
      sender.publish(message(direct, 'echo', ['hello']));
      expect(box.messages).toEqual([]);
      await expect.poll(box.values).toEqual([['hello']]);
    });
  });

  describe('closes', () => {
    test('after sending what was published', async () => {
      const box = await inbox(receiver, topic, 'last');
      for (let i = 0; i < 500; i++) send('last', [i]);
      await sender.close();
      expect(await box.until(500)).toHaveLength(500);
    });

    test('once, and then refuses everything', async () => {
      const seen = statuses(sender);
      const box = await inbox(sender, topic, 'closed');
      await Promise.all([sender.close(), sender[Symbol.asyncDispose]()]);
      await Promise.all([box.close(), sender.drained(), sender.close()]);
      expect([seen, sender.isConnected]).toEqual([['CLOSED'], false]);
      expect(await failure(() => send('closed', []))).toMatch(/^CLOSED/);
      expect(await failure(inbox(sender, topic, 'closed'))).toMatch(/^CLOSED/);
    });

    test('while a listener is being made and a sender waits', async () => {
      const listening = closing(inbox(sender, topic, 'never')).catch((error) => error.code);
      while (send('nobody', [Buffer.alloc(100_000)]));
      await Promise.all([sender.drained(), sender.close()]);
      expect(await listening).toSatisfy((result) => result === 'CLOSED' || 'messages' in result);
    });

    test('from inside a handler', async () => {
      let calls = 0;
      await receiver.listen(topic, 'quit', () => calls++ || void receiver.close());
      for (const n of [1, 2, 3]) send('quit', [n]);
      await expect.poll(() => receiver.isConnected).toBe(false);
      await receiver.close();
      expect(calls).toBe(1);
    });
  });
});

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { addHubUser, connect, decodeValue, encodeValue, startHub } from 'qmf/bus';
import { QmfError } from 'qmf/schema';
import { expect, onTestFinished, vi } from 'vitest';

export const TOPIC = 'qmf.default.topic';
export const DIRECT = 'qmf.default.direct';

/** Closes something, or what a promise gives, when the test ends. */
export async function closing(opening) {
  const handle = await opening;
  onTestFinished(async () => void (await handle.close()));
  return handle;
}

/** A hub in this process, with `lines` for what it has logged. */
export async function testHub(options = {}) {
  const { logger, lines } = recorder();
  return Object.assign(await closing(startHub({ port: 0, logger, ...options })), { lines });
}

export function recorder() {
  const lines = [];
  const record = (level) => (text) => lines.push(`${level}: ${text}`);
  return { lines, logger: { info: record('info'), warn: record('warn'), error: record('error') } };
}

/** Moves the clock by which messages expire, until the test ends. */
export function passTime(milliseconds) {
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + milliseconds);
  onTestFinished(() => clock.mockRestore());
}

/** A path in a folder that is removed when the test ends. */
export function scratchPath(name) {
  const folder = mkdtempSync(join(tmpdir(), 'qmf-bus-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, name);
}

export const message = (exchange, subject, value, more = {}) => ({
  exchange,
  subject,
  body: encodeValue(value),
  ...more,
});

/** Listens, and keeps what arrives. */
export async function inbox(bus, exchange, pattern) {
  const messages = [];
  const listener = await bus.listen(exchange, pattern, (arrival) => messages.push(arrival));
  return {
    messages,
    close: () => listener.close(),
    values: () => messages.map(({ body }) => decodeValue(body)),
    /** Waits until at least `count` have come. */
    async until(count) {
      await expect.poll(() => messages.length).toBeGreaterThanOrEqual(count);
      return messages;
    },
  };
}

/** Sends one message from one bus to another, or to itself, and gives it as it arrived. */
export async function roundTrip(from, to = from, more = {}) {
  const subject = `direct-console.${crypto.randomUUID()}`;
  const box = await inbox(to, more.exchange ?? TOPIC, subject);
  from.publish(message(TOPIC, subject, { ping: 1 }, more));
  const [arrival] = await box.until(1);
  await box.close();
  return arrival;
}

/** The QmfError with which `action` throws or rejects. Any other outcome fails the test. */
export async function errorOf(action) {
  let result;
  try {
    result = await (typeof action === 'function' ? action() : action);
  } catch (error) {
    if (error instanceof QmfError) return error;
    throw error;
  }
  await result?.close?.();
  throw new Error('expected a QmfError, but there was none');
}

/** The same as `CODE: message`. */
export async function failure(action) {
  const { code, message } = await errorOf(action);
  return `${code}: ${message}`;
}

/** Each status that a bus reports from now on: `up`, or the code of the cause. */
export function statuses(bus) {
  const seen = [];
  bus.onStatus((status) => seen.push(status.isConnected ? 'up' : status.cause.code));
  return seen;
}

export function withLogin(url, user, password) {
  return url.replace('://', `://${encodeURIComponent(user)}:${encodeURIComponent(password)}@`);
}

/** The path of a new users file, from passwords by name. */
export async function usersFile(passwords) {
  const path = scratchPath('users');
  for (const [name, password] of Object.entries(passwords)) await addHubUser(path, name, password);
  return path;
}

/** A bus that is closed when the test ends. */
export const testBus = (url, options) => closing(connect(url, options));

/** Expects a bus to report the loss that `fault` causes, to come back, and to hear as before. */
export async function expectReturn(bus, fault, topic = TOPIC) {
  const box = await inbox(bus, topic, 'survivor');
  const seen = statuses(bus);
  await fault();
  await expect.poll(() => seen, { timeout: 30_000 }).toEqual(['DISCONNECTED', 'up']);
  for (const n of [1, 2]) bus.publish(message(topic, 'survivor', [n]));
  await expect.poll(box.values).toEqual([[1], [2]]);
  await box.close();
}

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { inspect } from 'node:util';
import { Agent } from 'qmf/agent';
import { addHubUser, connect, startHub } from 'qmf/bus';
import { QmfConsole } from 'qmf/console';
import { expect, onTestFinished, test } from 'vitest';
import { sharedRabbitMq } from '../support/brokers.js';
import { Mailbox } from '../support/mail.js';
import { needs } from '../support/needs.js';
import { hasRabbitMq } from '../support/rabbitmq.js';
import { closing, siteOn } from '../support/site.js';
import { opcodeOf, rawConsole } from '../support/wiretap.js';

const PASSWORD = 'a-password-to-hide';

async function hubWithUsers(...names) {
  const folder = mkdtempSync(`${tmpdir()}/qmf-users-`);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const users = `${folder}/users.json`;
  for (const name of names) await addHubUser(users, name, PASSWORD);
  const { url } = closing(await startHub({ port: 0, users }));
  return (name) => url.replace('//', `//${name}:${PASSWORD}@`);
}

const siteAt = (url, domain = 'default') =>
  siteOn({ connect: () => connect(url), domain: () => domain });

/** The user that `authorize` and a handler are told of, when a console on `consoleUrl` calls. */
async function usersSeen(agentUrl, consoleUrl, domain) {
  const seen = [];
  const authorize = ({ userId }) => seen.push(userId) > 0;
  const agent = await siteAt(agentUrl, domain).agent('a', { authorize });
  agent.registerMethod('who', {}, (_agent, _args, { userId }) => void seen.push(userId));
  const qmf = await siteAt(consoleUrl, domain).console(agent);
  await qmf.getAgent(agent.name).invokeMethod('who');
  return seen;
}

test('the user who logged in to the hub reaches authorize and handlers', async () => {
  const urlOf = await hubWithUsers('service', 'operator');
  expect(await usersSeen(urlOf('service'), urlOf('operator'))).toEqual(['operator', 'operator']);
});

test('so does the user who logged in to RabbitMQ', async (context) => {
  needs(context, hasRabbitMq, 'rabbitmq');
  const url = await sharedRabbitMq();
  expect(await usersSeen(url, url, 'identity')).toEqual(['guest', 'guest']);
});

test('a hub without users vouches for nobody', async () => {
  const { url } = closing(await startHub({ port: 0 }));
  const claimed = url.replace('//', '//admin:anything@');
  expect(await usersSeen(url, claimed)).toEqual([undefined, undefined]);
});

test('only the user who made a subscription can refresh or cancel it', async () => {
  const urlOf = await hubWithUsers('service', 'owner', 'other');
  const agent = await siteAt(urlOf('service')).agent('a', {
    limits: { maxSubscriptionsPerUser: 1 },
  });
  const qmf = await siteAt(urlOf('owner')).console(agent);
  const { subscriptionId } = await qmf.createSubscription(agent.name, Mailbox);
  const other = await rawConsole(closing(await connect(urlOf('other'))), 'default', agent.name);
  for (const opcode of ['_subscribe_refresh_indication', '_subscribe_cancel_indication']) {
    const [reply] = await other.ask(opcode, { _subscription_id: subscriptionId });
    expect(reply.value._values['x-code']).toBe('FORBIDDEN');
  }
  expect((await qmf.refreshSubscription(subscriptionId)).error).toBeUndefined();
  const [own] = await other.ask('_subscribe_request', { _query: { _what: 'OBJECT' } });
  expect(opcodeOf(own)).toBe('_subscribe_response');
});

test('no agent, console, item or log line shows the password', async () => {
  const urlOf = await hubWithUsers('service');
  const shown = [];
  const note = (line) => shown.push(line);
  const logger = { info: note, warn: note, error: note };
  const agent = closing(new Agent({ name: 'x:y', logger }));
  const qmf = closing(new QmfConsole({ logger }));
  qmf.on('CONNECTED', note);
  for (const member of [agent, qmf]) {
    note(await member.connect(urlOf('stranger')).catch((error) => error));
    await member.connect(urlOf('service'));
  }
  const text = inspect([shown, agent, qmf, await qmf.findAgent(agent.name)], {
    depth: Number.POSITIVE_INFINITY,
    showHidden: true,
    customInspect: false,
  });
  expect(text).toContain('UNAUTHENTICATED');
  expect(text).not.toContain(PASSWORD);
});

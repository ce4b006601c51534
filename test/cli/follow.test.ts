import { parseJson } from 'qmf/schema';
import { describe, expect, test } from 'vitest';
import { startHubProcess } from '../support/processes.js';
import { refusal, run } from './support/command.js';
import { EAST, Full, MAX_UINT64, postOffice, startMailer } from './support/post-office.js';

const linesOf = ({ output }) => output.stdout.split('\n').slice(0, -1);
const changesOf = (command) =>
  linesOf(command)
    .map((line) => parseJson(line))
    .map((record) => `${record['x-change']} ${record._values.name} ${record._values.depth}`);

describe('qmf watch', () => {
  test('prints what is there, then each change, until it is stopped', async () => {
    const { start, east, hub } = await postOffice();
    const watch = start('watch', 'mailbox', '--where', 'depth > 10', '--interval', '100ms');
    const latest = () => expect.poll(() => changesOf(watch).at(-1));
    await expect.poll(() => changesOf(watch)).toEqual(['added inbox 12', 'added spam 1500']);
    expect(watch.output.stdout).toContain(`"serial":${MAX_UINT64}`);
    east.boxes.inbox.incValue('depth');
    await latest().toBe('updated inbox 13');
    east.boxes.spam.destroy();
    await latest().toBe('removed spam 1500');
    await startMailer(hub.url, 'example.org:mailer:late', { news: 99 });
    await latest().toBe('added news 99');
    const { stdout: input, ...rest } = await watch.stop();
    expect(rest).toEqual({ status: 0, stderr: '' });
    expect((await run(['eval', '--count', 'name == "inbox"'], { input })).stdout).toBe('2\n');
  });

  test('outlasts a restart of the hub', async () => {
    const { start, east, hub } = await postOffice(await startHubProcess());
    const watch = start('watch', 'mailbox', '--where', 'name == "inbox"', '--interval', '100ms');
    await expect.poll(() => changesOf(watch)).toEqual(['added inbox 12']);
    await hub.stop('kill');
    east.boxes.inbox.setValue('depth', 40);
    await expect.poll(() => watch.output.stderr).toContain(hub.url);
    await hub.restart();
    await expect.poll(() => changesOf(watch).at(-1), { timeout: 50_000 }).toMatch(/inbox 40$/);
  });

  test('ends quietly when its reader leaves', async () => {
    const { start, east } = await postOffice();
    const watch = start('watch', 'mailbox', '--interval', '100ms');
    await expect.poll(() => changesOf(watch)).toHaveLength(3);
    watch.child.stdout.destroy();
    east.boxes.inbox.incValue('depth');
    expect(await watch.ended).toMatchObject({ status: 0, stderr: '' });
  });
});

describe('qmf events', () => {
  async function follow(start, ...args) {
    const events = start('events', ...args);
    await events.until(() => events.output.stderr.includes('following the events'));
    return events;
  }

  test('prints a line for each event that is severe enough and matches', async () => {
    const { start, east } = await postOffice();
    const events = await follow(start, '--severity', 'warning', '--where', 'name != "spam"');
    const timestamp = new Date('2030-01-31T12:00:00Z');
    east.agent.raiseEvent(Full, { name: 'inbox' }, { severity: 'info' });
    east.agent.raiseEvent(Full, { name: 'spam' });
    east.agent.raiseEvent(Full, { name: 'my \x1b[31mbox' }, { timestamp });
    await expect
      .poll(() => linesOf(events))
      .toEqual([`2030-01-31 12:00:00  warning  ${EAST}  full  name="my \\u001b[31mbox"`]);
    expect(await events.stop()).toMatchObject({ status: 0 });
  });

  test('prints JSON Lines, of one agent only', async () => {
    const { start, east, west } = await postOffice();
    const events = await follow(start, '--json', '--agent', 'east');
    west.agent.raiseEvent({ count: 1 });
    east.agent.raiseEvent({ count: MAX_UINT64 }, { severity: 'crit' });
    await expect
      .poll(() => linesOf(events).map((line) => parseJson(line)))
      .toMatchObject([{ 'x-agent': EAST, _values: { count: MAX_UINT64 }, _severity: 2 }]);
  });

  test('a glob waits for agents that come later', async () => {
    const { start, hub } = await postOffice();
    const events = await follow(start, '--agent', '*:late');
    expect(events.output.stderr).toContain('no agent matches "*:late" yet');
    const { agent } = await startMailer(hub.url, 'example.org:mailer:late', {});
    agent.raiseEvent(Full, { name: 'news' });
    await expect.poll(() => linesOf(events)).toEqual([expect.stringContaining('name=news')]);
  });

  test.for([
    [
      ['--severity', 'loud'],
      'there is no severity "loud"; choose from emerg, alert, crit, err, warning, notice, info, debug',
    ],
    [['--class', 'ful'], 'no agent has the event class "ful"; did you mean org.example.mail:full?'],
  ])('%j is refused', async ([args, message]) => {
    const { qmf } = await postOffice();
    expect(await qmf('events', ...args)).toEqual(refusal(message));
  });
});

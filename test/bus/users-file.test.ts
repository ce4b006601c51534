import {
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { addHubUser, startHub } from 'qmf/bus';
import { describe, expect, test } from 'vitest';
import { failure, roundTrip, scratchPath, testBus, testHub, usersFile } from './support.js';

// Written by version 0.1.0. Every later version must open it as it is.
const FIXTURE = fileURLToPath(new URL('fixtures/users.txt', import.meta.url));
const TEXT = readFileSync(FIXTURE, 'utf8');
const [COMMENT, MONITOR] = TEXT.split('\n');

function saved(contents) {
  const path = scratchPath('users');
  writeFileSync(path, contents);
  return path;
}

async function userOf(users, username, password) {
  const bus = await testBus((await testHub({ users })).url, { username, password });
  return (await roundTrip(bus)).userId;
}

test('a file from the first version opens', async () => {
  expect(await userOf(FIXTURE, 'monitor', 'secret')).toBe('monitor');
  expect(await userOf(FIXTURE, 'opérateur'.normalize('NFD'), 'pässword')).toBe('opérateur');
});

test.for([
  ['a byte-order mark and CRLF', `\ufeff${TEXT.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
  [
    'blank lines, spaces and no last newline',
    TEXT.replaceAll(/[:\n]/g, ' $& ').replace('\n', '\n\n').trim(),
  ],
  ['decomposed accents', TEXT.normalize('NFD')],
])('it may be saved with %s', async ([, contents]) => {
  expect(await userOf(saved(contents), 'opérateur', 'pässword')).toBe('opérateur');
});

test.for([
  [
    'a legacy code page',
    Buffer.from(`${MONITOR}\r\n${COMMENT}`, 'latin1'),
    'line 2: it is not UTF-8 or UTF-16; save the file as UTF-8',
  ],
  [
    'a password in the clear',
    `${TEXT}bo:hunter2`,
    'line 4: expected name:hash, as "qmf hub add-user" writes it',
  ],
  ['a name twice', `${TEXT}${MONITOR}`, 'line 4: "monitor" is listed twice'],
])('with %s it is refused by line, and left alone', async ([, contents, reason]) => {
  const users = saved(contents);
  const expected = `INVALID_ARGUMENT: ${users}, ${reason}`;
  expect(await failure(startHub({ port: 0, users }))).toBe(expected);
  expect(await failure(addHubUser(users, 'cy', 'x'))).toBe(expected);
  expect(readFileSync(users)).toEqual(Buffer.from(contents));
  expect(readdirSync(dirname(users))).toEqual(['users']);
});

test('an empty file admits nobody, and the hub says so', async () => {
  const hub = await testHub({ users: saved('') });
  expect(hub.lines).toEqual([expect.stringMatching(/^warn.*lists no user/)]);
  expect(await failure(testBus(hub.url))).toMatch(/^UNAUTHENTICATED/);
});

describe('adding a user', () => {
  test('makes a private file of salted hashes', async () => {
    const users = await usersFile({ al: 'hunter2', bo: 'hunter2' });
    const [, first, second] = /^al:(scrypt\S+)\nbo:(scrypt\S+)\n$/.exec(
      readFileSync(users, 'utf8'),
    );
    expect(first).not.toBe(second);
    expect(statSync(users).mode & 0o777).toBe(0o600);
  });

  test('keeps comments, the other users, the mode and a symbolic link', async () => {
    const [users, link] = [saved(TEXT), scratchPath('link')];
    chmodSync(users, 0o660);
    symlinkSync(users, link);
    await addHubUser(link, 'opérateur', 'newer');
    expect(readFileSync(users, 'utf8').split('\n')).toEqual([
      COMMENT,
      MONITOR,
      expect.any(String),
      '',
    ]);
    expect([statSync(users).mode & 0o777, lstatSync(link).isSymbolicLink()]).toEqual([0o660, true]);
    expect(await userOf(users, 'opérateur', 'newer')).toBe('opérateur');
  });

  test('loses none that is added at the same time', async () => {
    const [users, names] = [saved(''), ['a', 'b', 'c', 'd']];
    await Promise.all(names.map((name) => addHubUser(users, name, 'x')));
    expect(
      readFileSync(users, 'utf8')
        .match(/^[^:]*(?=:)/gm)
        .sort(),
    ).toEqual(names);
  });

  test.for([
    ['a:b', 'x'],
    ['a\nb', 'x'],
    ['#a', 'x'],
    [' a', 'x'],
    ['', 'x'],
    ['a', ''],
    ['a', 'x\0y'],
  ])('refuses the name %j with the password %j', async ([name, password]) => {
    expect(await failure(addHubUser(scratchPath('users'), name, password))).toMatch(
      /^INVALID_ARGUMENT/,
    );
  });
});

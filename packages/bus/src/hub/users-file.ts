import { readFile } from 'node:fs/promises';
import { QmfError } from '#schema';
import { messageOf, show } from '#schema/internal';
import { replaceFile } from './replace-file.js';

const NAME = /^[^\s:#\p{Cc}](?:[^:\p{Cc}]*[^\s:\p{Cc}])?$/u;

const passwords = () => import('./passwords.js');

/** The lines of a file as any editor may have saved it. */
async function readLines(path: string, mayBeMissing = false): Promise<string[]> {
  try {
    const bytes = await readFile(path);
    const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
    const text = new TextDecoder(encoding).decode(bytes).trimEnd();
    return text === '' ? [] : text.normalize('NFC').split(/\r\n|\r|\n/);
  } catch (cause) {
    const { code } = cause as { code?: string };
    if (code === 'ENOENT' && mayBeMissing) return [];
    const reason = code === 'ENOENT' ? 'there is no such file' : messageOf(cause);
    throw new QmfError('INVALID_ARGUMENT', `cannot read the users file ${path}: ${reason}`, {
      cause,
    });
  }
}

async function parse(path: string, lines: string[]) {
  const { isPasswordHash } = await passwords();
  const users = new Map<string, { hash: string; line: number }>();
  for (const [line, text] of lines.entries()) {
    // The line is not quoted, since it may hold a password that was typed in as it is.
    const broken = (problem: string) =>
      new QmfError('INVALID_ARGUMENT', `${path}, line ${line + 1}: ${problem}`);
    if (text.includes('\ufffd')) throw broken('it is not UTF-8 or UTF-16; save the file as UTF-8');
    if (/^\s*(?:#|$)/.test(text)) continue;
    const [name = '', hash, ...rest] = text.split(':').map((part) => part.trim());
    if (!NAME.test(name) || !isPasswordHash(hash) || rest.length > 0) {
      throw broken('expected name:hash, as "qmf hub add-user" writes it');
    }
    if (users.has(name)) throw broken(`${show(name)} is listed twice`);
    users.set(name, { hash, line });
  }
  return users;
}

/** Password hashes by user name. The file has a `name:hash` line each; `#` starts a comment. */
export async function readUsersFile(path: string): Promise<Map<string, string>> {
  const users = await parse(path, await readLines(path));
  return new Map([...users].map(([name, { hash }]) => [name, hash]));
}

/**
 * Adds a user to a hub's users file, or changes that user's password. The file is made if need be,
 * readable by its owner alone. A running hub sees the change at the next login.
 */
export async function addHubUser(path: string, name: string, password: string): Promise<void> {
  if (typeof name !== 'string' || !NAME.test(name) || /[\ufffd\p{Cs}]/u.test(name)) {
    const rule = 'has no colon or control character, no leading #, and no space at either end';
    throw new QmfError('INVALID_ARGUMENT', `a user name ${rule}, unlike ${show(name)}`);
  }
  if (typeof password !== 'string' || password === '' || password.includes('\0')) {
    throw new QmfError('INVALID_ARGUMENT', 'a password is text, not empty, with no NUL character');
  }
  const hash = await (await passwords()).hashPassword(password);
  const user = name.normalize('NFC');
  try {
    await replaceFile(path, async () => {
      const lines = await readLines(path, true);
      lines[(await parse(path, lines)).get(user)?.line ?? lines.length] = `${user}:${hash}`;
      return `${lines.join('\n')}\n`;
    });
  } catch (cause) {
    if (cause instanceof QmfError) throw cause;
    throw new QmfError(
      'INVALID_ARGUMENT',
      `cannot write the users file ${path}: ${messageOf(cause)}`,
      { cause },
    );
  }
}

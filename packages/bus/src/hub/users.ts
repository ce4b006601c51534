import { createHmac, randomBytes } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { verifyPassword } from './passwords.js';
import { readUsersFile } from './users-file.js';

/** Checks logins against a users file, which is read again whenever it has changed. */
export class Users {
  private hashes = new Map<string, string>();
  private version = '';
  /** Logins that are being checked or were right. A fleet that shares one costs one scrypt. */
  private readonly checked = new Map<string, Promise<boolean>>();
  private readonly secret = randomBytes(32);

  private constructor(private readonly path: string) {}

  static async load(path: string): Promise<Users> {
    const users = new Users(path);
    await users.refresh();
    return users;
  }

  async verify(name: string, password: string): Promise<boolean> {
    await this.refresh();
    const hash = this.hashes.get(name);
    const login = createHmac('sha256', this.secret)
      .update(`${name}\0${hash}\0${password}`)
      .digest('hex');
    const check = this.checked.get(login) ?? verifyPassword(password, hash);
    this.checked.set(login, check);
    const isRight = await check.catch(() => false);
    if (!isRight) this.checked.delete(login);
    return isRight;
  }

  private async refresh(): Promise<void> {
    const file = await stat(this.path).catch(() => undefined);
    const version = `${file?.ino} ${file?.size} ${file?.mtimeMs}`;
    if (version === this.version) return;
    this.hashes = await readUsersFile(this.path);
    this.version = version;
    this.checked.clear();
  }
}

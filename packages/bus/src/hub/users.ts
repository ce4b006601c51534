import { createHmac, randomBytes } from 'node:crypto';
import { stat } from 'node:fs/promises';
import type { Log } from '#schema/internal';
import { verifyPassword } from './passwords.js';
import { readUsersFile } from './users-file.js';

/** Checks logins against a users file, which is read again whenever it has changed. */
export class Users {
  private hashes = new Map<string, string>();
  private version = '';
  /** Logins that were right. A fleet that shares one costs one scrypt. */
  private readonly right = new Set<string>();
  private lastCheck: Promise<unknown> = Promise.resolve();
  private readonly secret = randomBytes(32);

  private constructor(
    private readonly path: string,
    private readonly log: Log,
  ) {}

  static async load(path: string, log: Log): Promise<Users> {
    const users = new Users(path, log);
    await users.refresh();
    return users;
  }

  /**
   * New logins are checked one at a time, and only if their client is still there. Guesses thus
   * neither fill Node's thread pool nor delay a login that was right before.
   */
  async verify(name: string, password: string, client: { destroyed: boolean }): Promise<boolean> {
    await this.refresh();
    const hash = this.hashes.get(name);
    const login = createHmac('sha256', this.secret)
      .update(`${name}\0${hash}\0${password}`)
      .digest('hex');
    if (this.right.has(login)) return true;
    const check = this.lastCheck.then(async () => {
      if (this.right.has(login)) return true;
      const isRight =
        !client.destroyed && (await verifyPassword(password, hash).catch(() => false));
      if (isRight) this.right.add(login);
      return isRight;
    });
    this.lastCheck = check;
    return check;
  }

  private async refresh(): Promise<void> {
    const file = await stat(this.path).catch(() => undefined);
    const version = `${file?.ino} ${file?.size} ${file?.mtimeMs}`;
    if (version === this.version) return;
    this.hashes = await readUsersFile(this.path);
    if (this.hashes.size === 0) this.log.write('warn', `${this.path} lists no user`);
    this.version = version;
    this.right.clear();
  }
}

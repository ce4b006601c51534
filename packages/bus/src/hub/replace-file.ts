import { type FileHandle, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';

const ATTEMPTS = 100;
const PAUSE = 20;

/** Only one writer can make the draft, so it is also the lock. */
async function openDraft(draft: string): Promise<FileHandle> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await open(draft, 'wx', 0o600);
    } catch (error) {
      if ((error as { code?: string }).code !== 'EEXIST') throw error;
      if (attempt === ATTEMPTS)
        throw new Error(`${draft} is in the way; remove it if nobody is writing`);
      await sleep(PAUSE);
    }
  }
}

/**
 * Gives a file the text that `compose` makes, all at once and one writer at a time. It keeps its
 * mode, its owner and any symbolic link to it. A new file is readable by its owner alone.
 */
export async function replaceFile(path: string, compose: () => Promise<string>): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const draft = `${target}.new`;
  const file = await openDraft(draft);
  try {
    try {
      await file.writeFile(await compose());
      const old = await stat(target).catch(() => undefined);
      // Only root may give a file away, and only root would otherwise lock the hub out.
      if (old) await file.chown(old.uid, old.gid).catch(() => undefined);
      if (old) await file.chmod(old.mode);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(draft, target);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
}

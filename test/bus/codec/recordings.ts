import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { sharedPath } from '../../support/needs.js';

/** The messages recorded from Apache Qpid whose names start so, in order. None if they are absent. */
export function recordings(prefix = '') {
  const folder = sharedPath('qpid/wire');
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  return names
    .filter((name) => name.startsWith(prefix))
    .map((name) => ({ name, bytes: readFileSync(`${folder}/${name}`) }));
}

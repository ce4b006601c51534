import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findProgram } from './needs.js';

export const hasOpenSsl = findProgram('openssl') !== undefined;

let made;

/**
 * PEM texts, valid for two days: `ca`, and `{ cert, key }` for a `server` on loopback, a `client`
 * named alice, and a `stranger` of the same name whom the CA did not sign.
 */
export function certificates() {
  if (made) return made;
  const cwd = mkdtempSync(join(tmpdir(), 'qmf-certificates-'));
  function issue(file, name, ...more) {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes'];
    const files = ['-keyout', `${file}.key`, '-out', `${file}.pem`];
    const args = ['req', '-x509', '-days', '2', '-subj', `/CN=${name}`, ...key, ...files, ...more];
    execFileSync('openssl', args, { cwd, stdio: 'pipe' });
    const read = (suffix) => readFileSync(join(cwd, `${file}.${suffix}`), 'utf8');
    return { cert: read('pem'), key: read('key') };
  }
  const signed = ['-CA', 'ca.pem', '-CAkey', 'ca.key', '-addext', 'basicConstraints=CA:FALSE'];
  const names = ['-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1,IP:::1'];
  try {
    made = {
      ca: issue('ca', 'qmf test CA').cert,
      server: issue('server', 'localhost', ...signed, ...names),
      client: issue('client', 'alice', ...signed),
      stranger: issue('stranger', 'alice'),
    };
    return made;
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

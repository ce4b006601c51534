import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { Users } from './users.js';

/** The outcome of a login. Where the hub checks nobody, it succeeds without a user. */
export type Login = { readonly userId: string | undefined } | { readonly refusal: string };

type Mechanism = (response: Buffer) => Promise<Login>;

/** The SASL mechanisms that one client may use, by name. */
export function mechanismsFor(
  socket: Socket,
  users: Users | undefined,
  checksCertificates: boolean,
): Map<string, Mechanism> {
  const mechanisms = new Map<string, Mechanism>();
  if (checksCertificates) {
    mechanisms.set('EXTERNAL', async () => {
      const name: unknown = (socket as TLSSocket).getPeerCertificate().subject?.CN;
      if (typeof name === 'string' && name) return { userId: name };
      return { refusal: 'its certificate has no single common name' };
    });
  }
  if (users) {
    mechanisms.set('PLAIN', async (response) => {
      const [, name = '', password = ''] = response.toString().split('\0');
      if (await users.verify(name, password)) return { userId: name };
      return { refusal: `wrong name or password for ${JSON.stringify(name.slice(0, 64))}` };
    });
  }
  if (mechanisms.size > 0) return mechanisms;
  // PLAIN is offered too, so that a URL with credentials also works on an open hub.
  const anyone = async () => ({ userId: undefined });
  return mechanisms.set('ANONYMOUS', anyone).set('PLAIN', anyone);
}

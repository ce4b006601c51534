import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A TCP proxy on loopback in front of a broker. Its `url` is the target's with another port. */
export async function startProxy(targetUrl) {
  const url = new URL(targetUrl);
  const target = { host: url.hostname, port: Number(url.port), noDelay: true };
  const sockets = new Set();
  let isFrozen = false;
  let accepted = 0;

  function forward(from, to) {
    sockets.add(from);
    from.on('data', (bytes) => to.write(bytes) || from.pause());
    to.on('drain', () => isFrozen || from.resume());
    from.on('error', () => undefined);
    from.on('close', () => {
      sockets.delete(from);
      if (!isFrozen) to.destroySoon();
      else to.once('resume', () => to.destroySoon());
    });
    if (isFrozen) from.pause();
  }

  const server = createServer({ noDelay: true }, (client) => {
    accepted++;
    const broker = connect(target);
    forward(client, broker);
    forward(broker, client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url.port = server.address().port;

  const proxy = {
    url: url.href,
    /** How many connections it has taken. */
    get accepted() {
      return accepted;
    },
    /** Drops every connection. New ones are still taken. */
    cut() {
      for (const socket of sockets) socket.destroy();
    },
    /** Passes nothing in either direction, on old connections or new, and closes none. */
    freeze() {
      isFrozen = true;
      for (const socket of sockets) socket.pause();
    },
    thaw() {
      isFrozen = false;
      for (const socket of sockets) socket.resume();
    },
    async close() {
      proxy.cut();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  return proxy;
}

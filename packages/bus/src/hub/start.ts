import type { Hub, HubOptions } from './options.js';

/**
 * Starts an AMQP 1.0 listener that routes like qpidd's two QMF exchanges, for every domain. It is
 * for one machine or a small site: it stores nothing and does not cluster.
 */
export async function startHub(options: HubOptions = {}): Promise<Hub> {
  return (await import('./server.js')).listen(options);
}

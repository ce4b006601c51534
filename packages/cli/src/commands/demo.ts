import { startHub } from '#bus';
import { startServices } from '../demo/services.js';
import { tour } from '../demo/tour.js';
import { print } from '../terminal/output.js';

interface DemoOptions {
  readonly serve?: boolean;
  readonly port?: number;
}

/** `qmf demo`. All of it is on loopback, on ports that were free. */
export async function run({ serve, port = 0 }: DemoOptions): Promise<void> {
  await using hub = await startHub({ port: 0 });
  await using _services = await startServices(hub.url);
  await print(`An HTTP gateway and two archivers are at work, managed through ${hub.url}\n`);
  await tour(hub.url);
  if (serve) return await (await import('../demo/serve.js')).serve(hub.url, port);
  const { routed } = hub.counters;
  await print(`\nThe hub routed ${routed} messages. For the web console, run: qmf demo --serve\n`);
}

import { startHub } from '#bus';
import { startServices } from '../demo/services.js';
import { tour } from '../demo/tour.js';
import { print } from '../terminal/output.js';

/** `qmf demo`. All of it is on loopback, on ports that were free. */
export async function run(): Promise<void> {
  await using hub = await startHub({ port: 0 });
  await using _services = await startServices(hub.url);
  await print(`An HTTP gateway and two archivers are at work, managed through ${hub.url}\n`);
  await tour(hub.url);
  await print(`\nThe hub routed ${hub.counters.routed} messages.\n`);
}

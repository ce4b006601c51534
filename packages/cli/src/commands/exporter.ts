import type { SchemaClass } from '#schema';
import { startExporter } from '../exporter/server.js';
import { isNamed } from '../fleet/class-names.js';
import { Classes } from '../fleet/classes.js';
import { Fleet } from '../fleet/fleet.js';
import type { ConnectionOptions } from '../fleet/options.js';
import type { Address } from '../http/listen.js';
import { messageOf } from '../program/failure.js';
import { untilStopped } from '../program/stop.js';
import { print, printWarnings } from '../terminal/output.js';

interface ExporterOptions extends ConnectionOptions, Address {
  readonly class?: readonly string[];
  readonly maxSeries: number;
}

/** `qmf exporter`. The URL of the metrics is all that it prints on standard output. */
export async function run(options: ExporterOptions): Promise<void> {
  await using fleet = await Fleet.open(options, { keepsRunning: true });
  const wanted = options.class && (await qualify(fleet, options.class));
  const isWanted = (schema: SchemaClass) => wanted?.some((name) => isNamed(name, schema)) ?? true;
  await using exporter = await startExporter(
    fleet,
    { isWanted, maxSeries: options.maxSeries },
    options,
  );
  const stopped = untilStopped();
  await print(`${exporter.url}\n`);
  await stopped;
}

/** The full name of each class. One that is given in full may belong to an agent that comes later. */
async function qualify(fleet: Fleet, names: readonly string[]): Promise<string[]> {
  const classes = await Classes.read(fleet);
  return names.map((name) => {
    try {
      return classes.find(name, '_data')[0]?.id.qualifiedName ?? name;
    } catch (error) {
      if (!name.includes(':')) throw error;
      printWarnings([messageOf(error)]);
      return name;
    }
  });
}

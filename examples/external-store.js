// Publishes the files of a folder without holding any of them in memory:
//   QMF_URL=amqp://127.0.0.1 node examples/external-store.js FOLDER
//   npx qmf query file --where 'size > 1000'
import { lstat, opendir } from 'node:fs/promises';
import { join } from 'node:path';
import { AgentExternal } from 'qmf/agent';
import { defineObjectClass, QmfData } from 'qmf/schema';

const File = defineObjectClass('org.example.files:file', {
  properties: {
    name: { type: 'string', index: true },
    size: { type: 'uint64', unit: 'byte' },
    modified: 'timestamp',
  },
});
const folder = process.argv[2] ?? '.';

// The agent applies the predicate, the limit and the batching, and finds what changed.
async function* store() {
  for await (const entry of await opendir(folder)) {
    // A file may go between the listing and this.
    const stats = await lstat(join(folder, entry.name), { bigint: true }).catch(() => undefined);
    if (!stats?.isFile()) continue;
    const values = { name: entry.name, size: stats.size, modified: stats.mtimeNs };
    yield new QmfData(values, { schema: File });
  }
}

const agent = new AgentExternal({ name: 'example.org:files', store });
agent.registerObjectClass(File);
await agent.connect(process.env.QMF_URL ?? 'amqp://127.0.0.1');
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => agent.close());

// Saves objects as a snapshot, then queries the file with no broker:
//   node examples/offline.js ['predicate']
import { createReadStream } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { defineObjectClass, QmfData, QmfQuery, readSnapshot, writeSnapshot } from 'qmf/schema';

const Mailbox = defineObjectClass('org.example.mail:mailbox', {
  properties: { name: { type: 'string', index: true }, depth: 'int', bytes: 'uint64' },
});
const boxes = [
  { name: 'inbox', depth: 12, bytes: 48_200n },
  { name: 'spam', depth: 3, bytes: 900n },
  { name: 'archive', depth: 7000, bytes: 9_007_199_254_740_993n },
].map((values) => new QmfData(values, { schema: Mailbox, objectId: values.name }));

// With the class at hand, a misspelt name in the predicate is an error.
const query = new QmfQuery({ class: Mailbox, where: process.argv[2] ?? 'depth > 10' });

const folder = await mkdtemp(join(tmpdir(), 'qmf-example-'));
try {
  const file = join(folder, 'boxes.json');
  await writeFile(file, writeSnapshot(boxes));
  for await (const box of readSnapshot(createReadStream(file))) {
    if (!query.evaluate(box)) continue;
    console.log(`${box.values.name}: ${box.values.depth} messages, ${box.values.bytes} bytes`);
  }
} finally {
  await rm(folder, { recursive: true });
}

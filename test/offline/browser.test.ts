import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT } from './support/command.js';

const PAGE = `
  import { parseXmlSchema, QmfData, QmfQuery, readSnapshot } from 'qmf/schema';
  export async function run() {
    const xml = '<schema package="p"><class name="box"><property name="name" type="sstr"/></class></schema>';
    const [schema] = parseXmlSchema(xml).objectClasses;
    const query = QmfQuery.fromMap({ _what: 'OBJECT', _where: 'name =~ "^in"' });
    const verdicts = [query.evaluate(new QmfData({ name: 'inbox' }, { schema }))];
    const bytes = new TextEncoder().encode('{"name":"spam"} {"name":"intray"}');
    for await (const record of readSnapshot(bytes)) verdicts.push(query.evaluate(record));
    return verdicts.join();
  }`;

test('qmf/schema, bundled for a browser, runs with no Node built-ins', async () => {
  const { outputFiles } = await build({
    stdin: { contents: PAGE, resolveDir: ROOT },
    bundle: true,
    platform: 'browser',
    globalName: 'page',
    write: false,
  });
  // Every browser has these two, which the language itself lacks.
  const globals = { TextEncoder, TextDecoder };
  expect(await runInNewContext(`${outputFiles[0].text};page.run()`, globals)).toBe(
    'true,false,true',
  );
});

import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { project, ROOT } from '../offline/support/command.js';

const BELOW = ['#schema', '#schema/internal', '#bus', '#bus/internal'];
const MAY_IMPORT = {
  schema: [],
  bus: BELOW.slice(0, 2),
  agent: BELOW,
  console: BELOW,
  cli: ['#schema', '#bus', '#agent', '#console'],
};

test.for(Object.entries(MAY_IMPORT))('%s imports only %j of the others', ([name, allowed]) => {
  const folder = join(ROOT, 'packages', name);
  const files = readdirSync(join(folder, 'src'), { recursive: true })
    .filter((file) => /(?<!\.test)\.tsx?$/.test(file))
    .map((file) => join(folder, 'src', file));
  const wrong = files.flatMap((file) =>
    [...readFileSync(file, 'utf8').matchAll(/(?:from |import\()'([#.][^']*|@qmf[^']*)'/g)]
      .map(([, target]) => target)
      .filter((target) =>
        target.startsWith('.')
          ? relative(folder, join(dirname(file), target)).startsWith('..')
          : !allowed.includes(target),
      )
      .map((target) => `${relative(ROOT, file)}: ${target}`),
  );
  expect([files.length > 0, wrong]).toEqual([true, []]);
});

test('a library is loaded only when it is used', async () => {
  const { node } = project({
    'loaded.cjs': `
      const libraries = () => [...new Set(Object.keys(require.cache).flatMap((path) =>
        /node_modules.(rhea|amqplib|ajv|commander|prom-client|re2js)\\b/.exec(path)?.[1] ?? []))];
      const { Agent } = require('qmf/agent');
      const agent = new Agent({ name: 'x:y' });
      agent.addObject({ n: 1 });
      console.log(libraries());
      require('qmf/bus').startHub({ port: 0 }).then(async (hub) => {
        await agent.connect(hub.url);
        console.log(libraries());
        await Promise.all([agent.close(), hub.close()]);
      });`,
  });
  expect((await node(['loaded.cjs'])).stdout).toBe("[]\n[ 'rhea' ]\n");
});

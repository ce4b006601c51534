// An HTTP service that an operator can look into and take out of rotation:
//   QMF_URL=amqp://127.0.0.1 PORT=8080 node examples/http-service.js
//   npx qmf watch route
//   npx qmf call route pause paused=true --where 'path == "/time"'
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Agent, exposeProcess } from 'qmf/agent';
import { defineEventClass, defineObjectClass } from 'qmf/schema';

const Route = defineObjectClass('org.example.web:route', {
  desc: 'A path that the service answers',
  properties: {
    path: { type: 'string', index: true },
    requests: { type: 'int', counter: true, default: 0, unit: 'request' },
    paused: { type: 'bool', default: false },
  },
  methods: { pause: { desc: 'Makes the route answer 503, or stop that', in: { paused: 'bool' } } },
});
const NotFound = defineEventClass('org.example.web:notFound', {
  severity: 'warning',
  properties: { path: 'string' },
});

const agent = new Agent({ name: 'example.org:web', logger: console });
agent.registerObjectClass(Route, {
  pause: (route, { paused }) => route.setValue('paused', paused),
});
exposeProcess(agent);

const pages = { '/': () => 'hello', '/time': () => new Date().toISOString() };
const routes = new Map(Object.keys(pages).map((path) => [path, agent.addObject(Route, { path })]));

const server = createServer(({ url: path }, response) => {
  const route = routes.get(path);
  route?.incValue('requests');
  if (!route) agent.raiseEvent(NotFound, { path });
  if (route?.values.paused === false) response.end(pages[path]());
  else response.writeHead(route ? 503 : 404).end();
});
await once(server.listen(Number(process.env.PORT ?? 8080), '127.0.0.1'), 'listening');
console.log(`http://127.0.0.1:${server.address().port}`);

// Not awaited: the service runs whether or not the broker does.
agent.connect(process.env.QMF_URL ?? 'amqp://127.0.0.1', { waitForBroker: true });

process.once('SIGTERM', () => {
  server.close();
  agent.close();
});

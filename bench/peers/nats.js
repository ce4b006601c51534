// A NATS service with bare JSON: no ids, timestamps, types or checks.
import { connect, JSONCodec } from 'nats';
import { rowOf, weightOf } from './workload.js';

const json = JSONCodec();

export async function serve(servers, count) {
  const rows = Array.from({ length: count }, (_, i) => rowOf(i));
  const connection = await connect({ servers });
  const service = await connection.services.add({ name: 'mailer', version: '1.0.0' });
  service.addEndpoint('echo', (_, request) => request.respond(json.encode(request.json())));
  service.addEndpoint('query', (_, request) => request.respond(json.encode(rows)));
  await connection.flush();
}

export async function client(servers) {
  const connection = await connect({ servers });
  const ask = async (subject, body) =>
    (await connection.request(subject, json.encode(body), { timeout: 120_000 })).json();
  return {
    call: (n) => ask('echo', { n, ratio: 0.5 }),
    query: async () => (await ask('query', {})).reduce((sum, row) => sum + weightOf(row), 0),
  };
}

// A console written as one loop over its work items, as the QMFv2 API has it. It lists the objects
// of each agent that comes, and prints events until it is stopped:
//   QMF_URL=amqp://127.0.0.1 node examples/work-queue-console.js
import { QmfConsole } from 'qmf/console';
import { formatJson } from 'qmf/schema';

const qmf = new QmfConsole({ workQueue: true });
await qmf.connect(process.env.QMF_URL ?? 'amqp://127.0.0.1');
await qmf.enableEvents({ severity: 'notice' });
await qmf.enableAgentDiscovery();
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => qmf.close());

// Names come from other programs, so they are printed as JSON.
const print = (what, ...details) => console.log(what, ...details.map((each) => formatJson(each)));

for await (const { type, handle, params } of qmf.workItems) {
  if (type === 'AGENT_ADDED') {
    print('came', params.agent.name);
    qmf.getObjects({}, { agents: params.agent, replyHandle: params.agent.name });
  } else if (type === 'QUERY_RESPONSE') {
    for (const object of params.objects) print('has', handle, object.objectId.name);
    for (const { error } of params.failures) print('failed', handle, error.message);
  } else if (type === 'EVENT_RECEIVED') {
    print(params.event.severity, params.agent.name, params.event.values);
  } else if (type === 'AGENT_DELETED') {
    print('went', params.agent.name);
  }
}

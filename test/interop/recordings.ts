import { readdirSync, readFileSync } from 'node:fs';
import { decodeMessage, decodeValue, encodeValue } from 'qmf/bus';
import { sharedPath } from '../support/needs.js';
import { bodyOf, opcodeOf } from '../support/wiretap.js';

const folder = sharedPath('qpid/wire');
const read = new Map();

/** The messages that were recorded under one name, in the order of their arrival. */
export function recorded(name) {
  if (!read.has(name)) read.set(name, readRecording(name));
  return read.get(name);
}

function readRecording(name) {
  const files = readdirSync(folder).filter((file) => file.startsWith(`${name}.`));
  if (files.length === 0) throw new Error(`there is no recording of ${name}`);
  return files.sort().map((file) => decodeMessage(readFileSync(`${folder}/${file}`)));
}

/**
 * Plays an agent from recordings. `choose` gets the body of each request, and gives the messages
 * that answer it, which are sent as they were recorded but for their address.
 */
async function replay(bus, [exchange, subjects], announcement, choose) {
  const requests = [];
  const answer = ({ replyTo, correlationId }, messages) => {
    for (const message of messages) {
      const isCorrelated = message.correlationId !== undefined;
      bus.publish({
        ...message,
        subject: replyTo.slice(replyTo.indexOf('/') + 1),
        correlationId: isCorrelated ? correlationId : undefined,
      });
    }
  };
  await bus.listen('qmf.default.topic', 'console.request.agent_locate', (request) => {
    answer(request, [announcement]);
  });
  for (const key of subjects) {
    await bus.listen(exchange, key, (request) => {
      requests.push(request);
      answer(request, choose(bodyOf(request), opcodeOf(request)));
    });
  }
  return requests;
}

/** QMFv1 replies are matched by the sequence number in each record. */
function renumbered(messages, request) {
  return messages.map((message) => {
    const bytes = Buffer.from(decodeValue(message.body));
    for (let at = bytes.indexOf('AM2'); at >= 0; at = bytes.indexOf('AM2', at + 8)) {
      bytes.set(request.subarray(4, 8), at + 4);
    }
    return { ...message, body: encodeValue(bytes) };
  });
}

function qpiddV1(request) {
  const text = Buffer.from(request).toString('latin1');
  const classes = recorded('broker-v1-classes');
  if (text[3] === 'P') return recorded('broker-v1-packages');
  if (text[3] === 'S') return recorded('broker-v1-schema-queue');
  return text.includes('qpid.broker') ? classes : classes.slice(-1);
}

export const QPIDD = 'apache.org:qpidd:e434685c-a51e-46b2-a286-db7ab16a35db';
export const LIBQMF2 = 'example.org:mailer:cpp-1';

/** `alter` may change the messages of any answer. */
export function replayQpidd(bus, alter = (same) => same) {
  const choose = (body, opcode) => {
    if (opcode === undefined) return renumbered(qpiddV1(body), body);
    if (opcode === '_query_request') {
      return recorded(body._what === 'OBJECT' ? 'broker-query-queue' : 'broker-query-schema-id');
    }
    const isKnown = ['create', 'delete', 'echo'].includes(body._method_name);
    return recorded(`broker-method-${isKnown ? body._method_name : 'unknown'}`);
  };
  const address = ['qmf.default.direct', [QPIDD, 'broker']];
  return replay(bus, address, recorded('locate-response')[0], (...request) =>
    alter(choose(...request)),
  );
}

export function replayLibqmf2(bus, alter = (same) => same) {
  const announcement = recorded('locate-response')[1];
  const { _direct_subject } = decodeValue(announcement.body, { binaryAsText: true })._values;
  const nameOf = ({ _method_name, _what, _schema_id, _object_id }) => {
    if (_method_name) return `method-${_method_name}`;
    if (_what === 'SCHEMA_ID') return 'query-schema-id';
    if (_what === 'SCHEMA') return _schema_id._hash ? 'query-schema' : 'query-schema-nohash';
    return _schema_id || _object_id ? 'query-objects' : 'query-no-class';
  };
  return replay(bus, ['qmf.default.topic', [_direct_subject]], announcement, (body) =>
    alter(recorded(`libqmf2-${nameOf(body)}`)),
  );
}

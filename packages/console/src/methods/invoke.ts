import { readException } from '#bus/internal';
import { type QmfData, QmfError, type QmfMap, type SchemaMethod, SchemaObjectClass } from '#schema';
import {
  isMap,
  type MutableMap,
  markWireTypes,
  reviveEntries,
  setOwn,
  show,
  toMap,
} from '#schema/internal';
import type { Peer } from '../agents/peer.js';
import { type Call, checkCallOptions, type WaitOptions } from '../requests/call.js';
import { askOnce, type Question } from '../requests/single-reply.js';
import type { ReplyForm } from '../work/reply-handles.js';

const METHOD: Question = {
  request: '_method_request',
  response: '_method_response',
  failure: 'METHOD_FAILED',
};

export const METHOD_REPLY: ReplyForm<QmfMap, 'METHOD_RESPONSE'> = {
  type: 'METHOD_RESPONSE',
  success: (results) => ({ succeeded: true, arguments: results, exception: undefined }),
  failure: (exception) => ({ succeeded: false, arguments: {}, exception }),
};

/** Calls a method of an object, or with none, of the agent. `schema` is the caller's definition. */
export function invoke(
  peer: Peer,
  object: QmfData | undefined,
  schema: SchemaObjectClass | undefined,
  name: string,
  args: unknown = {},
  options: WaitOptions | undefined = undefined,
): Promise<QmfMap> {
  try {
    checkCallOptions(options);
    const call = peer.context.startCall(options);
    if (typeof name !== 'string') throw invalid(`a method's name is text, not ${show(name)}`);
    if (!isMap(args)) throw invalid(`a method takes its arguments in a map, not ${show(args)}`);
    if (object && !object.isManaged) throw invalid('an object without an id has no methods');
    const method = schema?.getMethod(name);
    const send = (checked: QmfMap) => request(peer, object, name, checked, method, call);
    if (method) return send(method.inputs.check(args));
    if (peer.profile.convertsArguments || !object) return send(toMap(args, 'argument'));
    return convertBySchema(peer, object, name, args, call).then(send);
  } catch (error) {
    return Promise.reject(error);
  }
}

function request(
  peer: Peer,
  object: QmfData | undefined,
  name: string,
  args: QmfMap,
  method: SchemaMethod | undefined,
  call: Call,
): Promise<QmfMap> {
  const body: MutableMap = { _method_name: name, _arguments: args };
  const id = object?.objectId;
  if (id) body._object_id = id;
  return askOnce(peer, METHOD, body, call, (reply) => {
    const { _arguments: results, _values: failure } = reply;
    // Qpid's Java library reports a failure as a response.
    if (results === undefined && failure !== undefined) throw readException(reply, METHOD.failure);
    const values = isMap(results) ? reviveEntries(results) : {};
    method?.outputs.adopt(values);
    return values;
  });
}

/** libqmf2 refuses 2 for 2.0, and qpidd ignores a misspelt argument. Neither insists on any. */
async function convertBySchema(
  peer: Peer,
  { schemaClassId: classId }: QmfData,
  name: string,
  args: QmfMap,
  call: Call,
): Promise<QmfMap> {
  const schema = classId && (await peer.context.catalog.schema(peer, classId, call));
  const inputs = schema instanceof SchemaObjectClass ? schema.getMethod(name)?.inputs : undefined;
  if (inputs === undefined) return toMap(args, 'argument');
  const converted: MutableMap = {};
  for (const [key, value] of Object.entries(args)) {
    if (value !== undefined) setOwn(converted, key, inputs.require(key).check(value, inputs.label));
  }
  return markWireTypes(converted, inputs.wireTypes);
}

function invalid(message: string): QmfError {
  return new QmfError('INVALID_ARGUMENT', message);
}

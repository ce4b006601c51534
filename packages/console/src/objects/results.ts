import type { ObjectId, QmfError, SchemaClass, SchemaClassId } from '#schema';
import type { RemoteAgent } from '../agents/remote-agent.js';
import type { QmfConsoleData } from './console-data.js';

/** An agent that did not answer in full, and why. */
export interface AgentFailure {
  /** For a name that no agent has, one that is not active. */
  readonly agent: RemoteAgent;
  /** The cause. */
  readonly error: QmfError;
}

/** The answer of a fleet. */
export interface QueryResult<T> {
  /** All that arrived, agent by agent. */
  readonly objects: T[];
  /** Empty only if `objects` is the whole answer. */
  readonly failures: AgentFailure[];
}

/** What a query gives for each target. */
export interface TargetResults {
  /** Objects with their values. */
  object: QmfConsoleData;
  /** The ids of objects. */
  object_id: ObjectId;
  /** Schemas, each once. */
  schema: SchemaClass;
  /** The ids of classes, each once. */
  schema_id: SchemaClassId;
  /** The names of packages, each once. */
  schema_package: string;
  /** Agents. */
  agent: RemoteAgent;
}

/** For a call whose result has no place for failures. */
export interface FailureOptions {
  /** Takes each agent that did not answer in full. Without it, such an agent fails the call. */
  readonly onFailure?: ((failure: AgentFailure) => void) | undefined;
}

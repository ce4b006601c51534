import type { ObjectId, QmfMap, QmfQuery, WorkItem } from '#schema';

/** Stands for a request that the application has to answer, once. */
export interface RequestHandle {
  /** Aborts at the deadline, when the caller gives up, and when the agent closes. */
  readonly signal: AbortSignal;
}

/** The caller, where the broker vouches for that. */
type FromUser<Params> = Readonly<Params & { userId: string | undefined }>;

/** The work item of an `Agent`: a call of a method that has no handler. */
export type AgentWorkItem = WorkItem<
  'METHOD_CALL',
  FromUser<{ name: string; objectId: ObjectId | undefined; args: QmfMap }>,
  RequestHandle
>;

/** The work items of an `AgentExternal`. With a `store` it has only METHOD_CALL. */
export type ExternalWorkItem =
  | AgentWorkItem
  | WorkItem<'QUERY', FromUser<{ query: QmfQuery }>, RequestHandle>
  | WorkItem<
      'SUBSCRIBE_REQUEST',
      FromUser<{
        query: QmfQuery;
        /** What `subscriptionIndicate` takes. It is also the subscription's id. */
        consoleHandle: string;
        publishInterval: number;
        lifetime: number;
      }>,
      RequestHandle
    >
  | WorkItem<
      'RESUBSCRIBE_REQUEST',
      FromUser<{ subscriptionId: string; lifetime: number }>,
      RequestHandle
    >
  | WorkItem<'UNSUBSCRIBE_REQUEST', FromUser<{ subscriptionId: string }>, string>;

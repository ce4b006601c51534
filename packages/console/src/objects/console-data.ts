import { type ObjectId, QmfData, type QmfMap, type Shape, type Untyped } from '#schema';
import type { DataParts } from '#schema/internal';
import type { RemoteAgent } from '../agents/remote-agent.js';
import { invoke, METHOD_REPLY } from '../methods/invoke.js';
import type { CallOptions, Outcome } from '../requests/call.js';
import { conclude } from '../work/reply-handles.js';
import type { ObjectReader } from './object-reader.js';

/** The arguments may be left out if none is required. */
type CallArguments<Args, H> =
  Record<never, never> extends Args
    ? [args?: Args, options?: CallOptions<H>]
    : [args: Args, options?: CallOptions<H>];

/** An agent's object as it was when it was read. Its values are read-only. */
export class QmfConsoleData<S extends Shape = Untyped> extends QmfData<S> {
  readonly #reader: ObjectReader;

  /** @internal */
  constructor(parts: DataParts, reader: ObjectReader) {
    super(parts);
    this.#reader = reader;
  }

  /** The agent that it came from. */
  get agent(): RemoteAgent {
    return this.#reader.peer.front;
  }

  /** Its id, which names its agent. Only a foreign agent can send data that has none. */
  override get objectId(): ObjectId {
    return super.objectId as ObjectId;
  }

  /** Calls a method, and gives its results. The call is never sent twice. */
  invokeMethod<K extends keyof S['methods'] & string, H = never>(
    name: K,
    ...[args, options]: CallArguments<S['methods'][K]['call'], H>
  ): Outcome<H, S['methods'][K]['result']> {
    const { peer, schema } = this.#reader;
    const work = invoke(peer, this as QmfData<Shape> as QmfData, schema, name, args, options);
    return conclude(peer.context.outlet, options, work, METHOD_REPLY);
  }

  /** Reads it again, in place. If it is no more, it becomes `isDeleted` and keeps its last values. */
  refresh<H = never>(options?: CallOptions<H>): Outcome<H, this> {
    const reader = this.#reader;
    const object = this as QmfData<Shape> as QmfConsoleData;
    const work = reader.reread(object, options).then((fresh) => {
      if (fresh === undefined) {
        this.deleted ||= Date.now();
        return this;
      }
      const { values, origin, created, updated, deleted } = fresh;
      return Object.assign<this, object>(this, { values, origin, created, updated, deleted });
    });
    return conclude(reader.peer.context.outlet, options, work, {
      type: 'OBJECT_UPDATE',
      success: () => ({ object, error: undefined }),
      failure: (error) => ({ object, error }),
    });
  }

  /** @internal The same object with other values. */
  override withValues(values: QmfMap, origin = this.origin): QmfConsoleData {
    const { name, created, updated, deleted } = this;
    return this.#reader.make({ values, origin, name, created, updated, deleted });
  }
}

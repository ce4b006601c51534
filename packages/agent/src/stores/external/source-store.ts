import { MatchSet } from '#bus/internal';
import { type ObjectId, type QmfData, QmfError, QmfQuery, type Shape } from '#schema';
import { messageOf } from '#schema/internal';
import type { Results } from '../../queries/results.js';
import type { ListWriter } from '../../requests/list-writer.js';
import type { Request } from '../../requests/request.js';
import type { RequestContext, Task } from '../../requests/task.js';
import type { Subscription } from '../../subscriptions/subscription.js';
import { type Feed, noSuchObject, type Store } from '../store.js';
import type { Adopter } from './adopter.js';

type Objects = Iterable<QmfData<Shape>> | AsyncIterable<QmfData<Shape>>;

/**
 * Yields at least the objects that match a query; the agent filters them again. It is read no
 * faster than the console takes the reply, and is closed early when no more is wanted. For a
 * subscription it is called once each interval.
 */
export type ObjectSource = (
  query: QmfQuery,
  context: RequestContext,
) => Objects | PromiseLike<Objects>;

/** A store that asks the application's function for objects, and does the rest itself. */
export class SourceStore implements Store {
  constructor(
    private readonly source: ObjectSource,
    private readonly adopter: Adopter,
  ) {}

  async query(results: Results, request: Request): Promise<void> {
    if (results.isFull) return;
    await this.read(results.query, request, results.writer, (data) => {
      results.offer(data);
      return !results.isFull;
    });
  }

  async find(id: ObjectId, request: Request): Promise<QmfData> {
    const query = new QmfQuery({ id });
    let found: QmfData | undefined;
    await this.read(query, request, undefined, (data) => {
      if (!data.isDeleted && query.evaluate(data)) found = data;
      return found === undefined;
    });
    if (found) return found;
    throw noSuchObject(id, request);
  }

  subscribe(subscription: Subscription): Feed {
    const { query } = subscription;
    const matches = new MatchSet(query);
    const write = async (writer: ListWriter, isSnapshot: boolean) => {
      const report = (data: QmfData, isRemoved: boolean) => writer.add(data, isRemoved);
      matches.startRound(isSnapshot);
      await this.read(query, subscription, writer, (data) => {
        if (!data.isDeleted) matches.update(data, report);
        return true;
      });
      // A source may apply the predicate itself, and then a missing object may still exist.
      matches.sweep(query.where === undefined, report);
    };
    return { isReady: true, hasNews: () => true, write };
  }

  /** Gives each object to `take` for as long as that returns true. */
  private async read(
    query: QmfQuery,
    task: Task,
    writer: ListWriter | undefined,
    take: (data: QmfData) => boolean,
  ) {
    let isPausing = false;
    try {
      for await (const data of await this.source(query, task.context)) {
        if (task.cause || !take(this.adopter.adopt(data))) break;
        isPausing = writer?.shouldPause() === true;
        if (isPausing) await writer?.pause();
        isPausing = false;
      }
    } catch (cause) {
      if (isPausing || task.cause) throw cause;
      const message = `the store of ${task.host.identity.name} failed: ${messageOf(cause)}`;
      task.host.log.write('error', message);
      throw new QmfError(cause instanceof QmfError ? cause.code : 'INTERNAL', message, { cause });
    }
    task.check();
  }
}

import { type ObjectId, type QmfData, QmfError } from '#schema';
import { show } from '#schema/internal';
import type { Results } from '../queries/results.js';
import type { ListWriter } from '../requests/list-writer.js';
import type { MaybeAsync } from '../requests/maybe-async.js';
import type { Request } from '../requests/request.js';
import type { Subscription } from '../subscriptions/subscription.js';

/** What one subscription publishes from. It lasts until the subscription ends. */
export interface Feed {
  /** False until it has something to make a snapshot of. */
  readonly isReady: boolean;
  /** False only if nothing can have changed since the last write. */
  hasNews(): boolean;
  /** Adds every match, or what has changed since the last write. */
  write(writer: ListWriter, isSnapshot: boolean): Promise<void>;
  /** Agrees to a refresh, perhaps with another lifetime. Without it, every refresh is agreed to. */
  renew?(request: Request, lifetime: number): Promise<number>;
}

/** Where an agent's objects are. */
export interface Store {
  /** Offers at least every object that matches. */
  query(results: Results, request: Request): Promise<void>;
  /** The object of a method call; undefined if only the application can know. Throws NOT_FOUND. */
  find(id: ObjectId, request: Request): MaybeAsync<QmfData | undefined>;
  /** Accepts a subscription, and may change its terms. */
  subscribe(subscription: Subscription, request: Request): MaybeAsync<Feed>;
}

export function noSuchObject(id: ObjectId, request: Request): QmfError {
  return new QmfError('NOT_FOUND', `${request.host.identity.name} has no object ${show(id.name)}`);
}

import { QmfError, type QmfQuery } from '#schema';
import { duration } from '#schema/internal';
import type { Directory } from '../agents/directory.js';
import type { Peer } from '../agents/peer.js';
import type { Context } from '../context.js';
import { ObjectReader } from '../objects/object-reader.js';
import type { Call } from '../requests/call.js';
import { PolledStream } from './polled-stream.js';
import { RemoteStream } from './remote-stream.js';
import type { Stream, Wishes } from './stream.js';

/** Checks what is asked of a subscription, before any agent is. */
export function readWishes(context: Context, query: QmfQuery, options: Partial<Wishes>): Wishes {
  if (query.limit !== undefined) throw new QmfError('INVALID_QUERY', 'a subscription has no limit');
  return {
    publishInterval: duration('publishInterval', options.publishInterval, undefined),
    lifetime: duration('lifetime', options.lifetime, context.subscriptionLifetime),
  };
}

/** Subscribes to one agent, in the way that it allows. */
export function openStream(
  directory: Directory,
  peer: Peer,
  query: QmfQuery,
  wishes: Wishes,
  call: Call,
): Promise<Stream> {
  const kind = peer.profile.subscribes ? RemoteStream : PolledStream;
  return kind.open(new ObjectReader(peer, query.schema), query, wishes, call, directory);
}

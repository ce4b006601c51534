import { sameValue } from '#schema/internal';
import type { Peer } from '../agents/peer.js';
import type { QmfConsoleData } from '../objects/console-data.js';
import type { Change } from '../subscriptions/stream.js';
import { ChangeReader } from './change-reader.js';

/** An id that carries an epoch names another object after a restart. */
function keyOf({ name, origin }: QmfConsoleData): string {
  return `${origin.epoch ?? ''}#${name}`;
}

/** The objects of a live view, by agent, and the readers of their changes. */
export class Mirror {
  private readonly byPeer = new Map<Peer, Map<string, QmfConsoleData>>();
  private readonly readers = new Set<ChangeReader>();
  private list: QmfConsoleData[] | undefined;
  private isClosed = false;

  /** The same array until something changes. */
  get objects(): QmfConsoleData[] {
    if (this.list) return this.list;
    const list: QmfConsoleData[] = [];
    for (const objects of this.byPeer.values())
      for (const data of objects.values()) list.push(data);
    this.list = list;
    return list;
  }

  /** Its first changes add all that is there. */
  read(): ChangeReader {
    const reader: ChangeReader = new ChangeReader(() => this.readers.delete(reader));
    for (const [peer, objects] of this.byPeer) {
      for (const [key, data] of objects) reader.note(`${peer.name}\n${key}`, data, false, true);
    }
    if (this.isClosed) reader.end();
    else this.readers.add(reader);
    return reader;
  }

  apply(peer: Peer, changes: readonly Change[], isSnapshot: boolean): void {
    const objects = this.byPeer.get(peer) ?? new Map<string, QmfConsoleData>();
    const unconfirmed = new Set(isSnapshot ? objects.keys() : []);
    const note = (key: string, data: QmfConsoleData, was: boolean, is: boolean) => {
      this.list = undefined;
      if (is) objects.set(key, data);
      else objects.delete(key);
      for (const reader of this.readers) reader.note(`${peer.name}\n${key}`, data, was, is);
    };
    for (const { data, isRemoved } of changes) {
      const key = keyOf(data);
      const old = objects.get(key);
      const is = !isRemoved && !data.isDeleted;
      unconfirmed.delete(key);
      const isSame =
        is && isSnapshot && old?.created === data.created && sameValue(old.values, data.values);
      if (!isSame && (old || is)) note(key, data, old !== undefined, is);
    }
    for (const key of unconfirmed) note(key, objects.get(key) as QmfConsoleData, true, false);
    if (objects.size > 0) this.byPeer.set(peer, objects);
    else this.byPeer.delete(peer);
    for (const reader of this.readers) reader.wake();
  }

  forget(peer: Peer): void {
    if (this.byPeer.has(peer)) this.apply(peer, [], true);
  }

  close(): void {
    this.isClosed = true;
    for (const reader of this.readers) reader.end();
    this.readers.clear();
  }
}

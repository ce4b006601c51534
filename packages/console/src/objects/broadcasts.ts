import type { Bus, Message } from '#bus';
import { BROADCASTS, readBody, textHeader } from '#bus/internal';
import { type ClassName, QmfQuery } from '#schema';
import { markWireTypes, selects, wireTypesOf } from '#schema/internal';
import type { Directory, FleetObserver } from '../agents/directory.js';
import type { Peer } from '../agents/peer.js';
import type { Context } from '../context.js';
import { classPatterns, Taps } from '../events/taps.js';
import type { WaitOptions } from '../requests/call.js';
import { expectList } from '../requests/list-reply.js';
import type { QmfConsoleData } from './console-data.js';
import { ObjectReader } from './object-reader.js';

/** Receives the objects that agents broadcast unasked, as qpidd does. */
export class Broadcasts implements FleetObserver {
  readonly taps: Taps;
  private readonly wanted = new Map<QmfQuery, () => void>();
  /** A broadcast may hold only some of an object's values, so the last are kept to fill it in. */
  private readonly latest = new Map<string, QmfConsoleData>();

  constructor(
    private readonly context: Context,
    private readonly directory: Directory,
  ) {
    this.taps = new Taps(context, (bus, message) => this.receive(bus, message));
  }

  async enable(name: ClassName | undefined, options: WaitOptions | undefined): Promise<void> {
    const call = this.context.startCall(options);
    const query = new QmfQuery({ class: name });
    const { ready, stop } = this.taps.open(classPatterns(BROADCASTS, query.class), call);
    this.wanted.set(query, stop);
    await ready.catch((error) => {
      this.wanted.delete(query);
      throw error;
    });
  }

  disable(): void {
    for (const stop of this.wanted.values()) stop();
    this.wanted.clear();
    this.latest.clear();
  }

  onLeave({ front }: Peer): void {
    for (const [key, data] of this.latest) if (data.agent === front) this.latest.delete(key);
  }

  onRestart(peer: Peer): void {
    this.onLeave(peer);
  }

  private receive(bus: Bus, message: Message): void {
    const { context } = this;
    const peer = this.directory.get(textHeader(message, 'qmf.agent') ?? '');
    if (peer?.bus !== bus) return;
    const entries = expectList(readBody(message, context.limits), peer);
    new ObjectReader(peer, undefined).read(entries, (data) => {
      const queries = [...this.wanted.keys()].filter((q) => selects(q.class, data.schemaClassId));
      if (queries.length === 0) return;
      const object = this.merge(
        peer,
        data,
        queries.find((query) => query.schema),
      );
      context.outlet.emit('OBJECT_UPDATE', { object, error: undefined });
    });
  }

  private merge(peer: Peer, data: QmfConsoleData, typed: QmfQuery | undefined): QmfConsoleData {
    const { latest } = this;
    const key = `${peer.name}\n${data.name}`;
    const last = latest.get(key);
    const before = last?.created === data.created || !data.created ? last?.values : undefined;
    const types = new Map([
      ...(wireTypesOf(before ?? {}) ?? []),
      ...(wireTypesOf(data.values) ?? []),
    ]);
    const values = markWireTypes({ ...before, ...data.values }, types);
    typed?.schema?.propertySet.adopt(values);
    const merged = new ObjectReader(peer, typed?.schema).make({ ...data, values });
    latest.delete(key);
    const [oldest] = latest.keys();
    if (latest.size >= this.context.limits.maxBroadcastObjects) latest.delete(oldest as string);
    if (data.isManaged && !data.isDeleted) latest.set(key, merged);
    return merged;
  }
}

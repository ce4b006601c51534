import type { Bus, Closable, Message } from '#bus';
import { QmfError, type QmfValue, SchemaClass, SchemaClassId } from '#schema';
import type { FleetObserver } from '../agents/directory.js';
import type { Peer } from '../agents/peer.js';
import type { Context } from '../context.js';
import type { Call } from '../requests/call.js';
import { askAll } from '../requests/list-reply.js';
import { listV1Classes, readV1Schema, receiveV1, V1_REPLIES } from './qmfv1/requests.js';

/** Changes whenever an agent's set of classes may have. */
function versionOf({ boot, attributes }: Peer): string {
  const { _schema_updated: updated } = attributes;
  return `${boot} ${typeof updated === 'object' ? '' : updated}`;
}

/** Reads agents' classes and schemas, keeps them by hash, and tells of new ones. */
export class Catalog implements FleetObserver {
  private readonly schemas = new Map<string, SchemaClass>();
  private readonly lists = new WeakMap<Peer, { version: string; ids: SchemaClassId[] }>();
  /** The version of each agent's classes that has been, or is being, told of. */
  private readonly toldVersions = new WeakMap<Peer, string>();
  private readonly told = new Set<string>();
  private readonly v1Listeners = new Map<Bus, Promise<Closable>>();

  constructor(private readonly context: Context) {}

  /** Our agents are always asked, since a class may be newer than the last heartbeat. */
  async classes(peer: Peer, call: Call): Promise<SchemaClassId[]> {
    const version = versionOf(peer);
    const known = this.lists.get(peer);
    const ids = known?.version === version ? known.ids : await this.readClasses(peer, call);
    const { maxSchemas } = this.context.limits;
    if (ids.length > maxSchemas) {
      throw new QmfError(
        'LIMIT_EXCEEDED',
        `${peer.name} has over ${maxSchemas} classes (maxSchemas)`,
      );
    }
    if (!peer.profile.answersQueries) this.lists.set(peer, { version, ids });
    for (const id of ids) this.tell(peer, id);
    return ids;
  }

  cached(id: SchemaClassId): SchemaClass | undefined {
    return this.schemas.get(String(id));
  }

  /** Undefined if the agent has no such class. */
  async schema(peer: Peer, id: SchemaClassId, call: Call): Promise<SchemaClass | undefined> {
    const { schemas } = this;
    const known = this.cached(id);
    if (known) return known;
    const query = { _what: 'SCHEMA', _schema_id: id.mapEncode() };
    const [schema] = peer.profile.needsV1
      ? await readV1Schema(peer, id, call)
      : await askAll(peer, query, call, (entry) => SchemaClass.fromMap(entry));
    if (schema === undefined || id.hash === undefined) return schema;
    if (!schema.classId.equals(id)) {
      throw new QmfError('PROTOCOL', `${peer.name} sent the schema ${schema.classId} for ${id}`);
    }
    const [oldest] = schemas.keys();
    if (schemas.size >= this.context.limits.maxSchemas) schemas.delete(oldest as string);
    schemas.set(String(id), this.cached(id) ?? schema);
    return this.cached(id);
  }

  /** Classes are read unasked only while the application wants to hear of them. */
  onAnnounce(peer: Peer): void {
    const { outlet } = this.context;
    if (!peer.isActive || !(outlet.isHeard('NEW_CLASS') || outlet.isHeard('NEW_PACKAGE'))) return;
    const version = versionOf(peer);
    if (this.toldVersions.get(peer) === version) return;
    this.toldVersions.set(peer, version);
    this.classes(peer, this.context.startCall(undefined)).catch(({ code }: QmfError) => {
      // What may pass is tried again at the next heartbeat.
      if (['TIMEOUT', 'DISCONNECTED', 'CONFLICT'].includes(code)) this.toldVersions.delete(peer);
    });
  }

  release(bus: Bus): void {
    const listening = this.v1Listeners.get(bus);
    this.v1Listeners.delete(bus);
    listening?.then((listener) => listener.close()).catch(() => undefined);
  }

  private async readClasses(peer: Peer, call: Call): Promise<SchemaClassId[]> {
    if (!peer.profile.needsV1) {
      const read = (entry: QmfValue) => SchemaClassId.fromMap(entry);
      return askAll(peer, { _what: 'SCHEMA_ID' }, call, read);
    }
    const { context } = this;
    const bus = peer.route();
    const receive = (message: Message) => context.guard(message, () => receiveV1(context, message));
    const listening =
      this.v1Listeners.get(bus) ?? bus.listen(V1_REPLIES, context.replySubject, receive);
    this.v1Listeners.set(bus, listening);
    await listening.catch((error) => {
      this.v1Listeners.delete(bus);
      throw error;
    });
    return listV1Classes(peer, call);
  }

  private tell({ front: agent }: Peer, classId: SchemaClassId): void {
    const { outlet, limits } = this.context;
    const { packageName } = classId;
    const isNews = (type: 'NEW_PACKAGE' | 'NEW_CLASS', name: string) => {
      const key = `${type} ${name}`;
      if (!outlet.isHeard(type) || this.told.has(key)) return false;
      const [oldest] = this.told;
      if (this.told.size >= 2 * limits.maxSchemas) this.told.delete(oldest as string);
      this.told.add(key);
      return true;
    };
    if (isNews('NEW_PACKAGE', packageName)) outlet.emit('NEW_PACKAGE', { agent, packageName });
    if (isNews('NEW_CLASS', String(classId))) outlet.emit('NEW_CLASS', { agent, classId });
  }
}

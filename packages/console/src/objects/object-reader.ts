import { decodeBlock } from '#bus/internal';
import {
  QmfError,
  type QmfList,
  QmfQuery,
  type SchemaClass,
  SchemaObjectClass,
  type Shape,
} from '#schema';
import { DataParts, DataReader, isMap, type Origin } from '#schema/internal';
import type { Peer } from '../agents/peer.js';
import { checkCallOptions, type WaitOptions } from '../requests/call.js';
import { askObjects } from './ask-objects.js';
import { QmfConsoleData } from './console-data.js';

/** Makes the objects of one agent's replies. They keep it, as their way back to the agent. */
export class ObjectReader {
  /** The caller's definition, which gives values their types. */
  readonly schema: SchemaObjectClass | undefined;
  private readonly maps: DataReader;
  private lastGiven: Origin | undefined;
  private lastOrigin: Origin = {};

  constructor(
    readonly peer: Peer,
    schema: SchemaClass<Shape> | undefined,
  ) {
    this.schema = schema instanceof SchemaObjectClass ? schema : undefined;
    this.maps = new DataReader();
  }

  /** Reads a list of DATA maps and blocks of rows. */
  read(entries: QmfList, take: (data: QmfConsoleData, isRemoved: boolean) => void): void {
    for (const entry of entries) {
      const isRemoved = isMap(entry) && entry['x-removed'] === true;
      if (isMap(entry) && entry['x-rows'] !== undefined) {
        decodeBlock(entry, (parts) => take(this.adopt(parts), isRemoved));
      } else {
        take(this.adopt(this.maps.read(entry)), isRemoved);
      }
    }
  }

  make(parts: DataParts): QmfConsoleData {
    const { values, origin, name, created, updated, deleted } = parts;
    Object.freeze(values);
    if (origin !== this.lastGiven) {
      this.lastGiven = origin;
      // Whatever an id says, the object is that of the agent which sent it.
      this.lastOrigin = { ...origin, agentName: this.peer.name, isConstant: true };
    }
    const own = new DataParts(values, this.lastOrigin, name, created, updated, deleted);
    return new QmfConsoleData(own, this);
  }

  /** The object as it is now; undefined if it is no more. */
  async reread(data: QmfConsoleData, options: WaitOptions | undefined) {
    checkCallOptions(options);
    const call = this.peer.context.startCall(options);
    if (!data.isManaged) {
      throw new QmfError('INVALID_ARGUMENT', 'an object without an id cannot be refreshed');
    }
    let fresh: QmfConsoleData | undefined;
    const take = (objects: QmfConsoleData[]) => {
      fresh ??= objects[0];
    };
    const query = new QmfQuery({ id: data.objectId });
    await askObjects(this, query, call, { take }).catch((error: QmfError) => {
      if (error.code !== 'NOT_FOUND') throw error;
    });
    return fresh;
  }

  private adopt(parts: DataParts): QmfConsoleData {
    this.schema?.propertySet.adopt(parts.values);
    return this.make(parts);
  }
}

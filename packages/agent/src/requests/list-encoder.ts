import { encodeValue } from '#bus';
import { encodeRows, joinList } from '#bus/internal';
import type { QmfData, QmfMap, QmfValue } from '#schema';
import { Fifo } from '#schema/internal';

/** Left free in each part for the message's properties and headers. */
const ENVELOPE = 1024;
const MOST_ROWS = 1024;

/** Encodes the entries of a long list, and cuts it into parts of a given size. */
export class ListEncoder {
  /** The encoded lists that are ready to be sent. */
  readonly parts = new Fifo<Uint8Array>();
  private readonly room: number;
  private entries: Uint8Array[] = [];
  private size = 0;
  private batch: QmfData[] = [];
  private isBatchRemoved = false;
  /** How many objects go into one block of rows, judged by the size of those before. */
  private rows = 32;

  constructor(
    partSize: number,
    private readonly usesRows: boolean,
  ) {
    this.room = Math.max(partSize - ENVELOPE, partSize / 2);
  }

  /** An object is read when {@link settle} is next called, at the latest. */
  add(data: QmfData, isRemoved: boolean): void {
    if (!this.usesRows) {
      this.append(encodeEntry(data.mapEncode(), isRemoved));
      return;
    }
    if (isRemoved !== this.isBatchRemoved) this.settle();
    this.isBatchRemoved = isRemoved;
    if (this.batch.push(data) >= this.rows) this.settle();
  }

  addValue(value: QmfValue): void {
    this.append(encodeValue(value));
  }

  /** Encodes the objects that are waiting, so that they may change again. */
  settle(): void {
    const { batch } = this;
    if (batch.length === 0) return;
    this.batch = [];
    this.appendRows(batch);
  }

  /** Makes a part of all that is waiting, or if it `mayBeEmpty`, even of nothing. */
  seal(mayBeEmpty: boolean): void {
    this.settle();
    if (this.entries.length > 0 || mayBeEmpty) this.cut();
  }

  private appendRows(objects: QmfData[]): void {
    const entries = encodeRows(objects).map((entry) => encodeEntry(entry, this.isBatchRemoved));
    const size = entries.reduce((sum, entry) => sum + entry.length, 0);
    const fitting = Math.floor((0.45 * this.room * objects.length) / size);
    this.rows = Math.max(1, Math.min(MOST_ROWS, fitting));
    if (size <= this.room || entries.length === objects.length) {
      for (const entry of entries) this.append(entry);
    } else {
      const half = objects.length >> 1;
      this.appendRows(objects.slice(0, half));
      this.appendRows(objects.slice(half));
    }
  }

  private append(entry: Uint8Array): void {
    if (this.size > 0 && this.size + entry.length > this.room) this.cut();
    this.entries.push(entry);
    this.size += entry.length;
  }

  private cut(): void {
    this.parts.push(joinList(this.entries));
    this.entries = [];
    this.size = 0;
  }
}

function encodeEntry(entry: QmfMap, isRemoved: boolean): Uint8Array {
  return encodeValue(isRemoved ? { ...entry, 'x-removed': true } : entry);
}

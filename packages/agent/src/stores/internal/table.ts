import type { SchemaObjectClass } from '#schema';
import type { Origin } from '#schema/internal';
import type { Host } from '../../host.js';
import type { Owner, QmfAgentData } from './agent-data.js';
import { type Range, rangesOf } from './ranges.js';

/** Changes are handed on when a subscription looks, or when this many have gathered. */
const MOST_DIRTY = 4096;

export interface Watcher {
  note(changed: readonly QmfAgentData[]): void;
}

/** The objects of one class, or all the free-form ones, and which of them have changed. */
export class Table implements Owner {
  readonly objects = new Set<QmfAgentData>();
  /** Those with a polled value, which can change unseen. */
  readonly polled = new Set<QmfAgentData>();
  readonly idNames: readonly string[];
  readonly ranges: ReadonlyMap<string, Range>;
  readonly persistent: Origin;
  readonly transient: Origin;
  isWatched = false;
  private readonly watchers = new Set<Watcher>();
  private dirty: QmfAgentData[] = [];

  constructor(
    readonly schema: SchemaObjectClass | undefined,
    private readonly host: Host,
    private readonly byName: Map<string, QmfAgentData>,
  ) {
    const { name, epoch } = host.identity;
    this.idNames = schema?.idNames ?? [];
    this.ranges = rangesOf(schema);
    const subtypes = schema?.propertySet.subtypes;
    this.persistent = {
      schema,
      classId: schema?.classId,
      agentName: name,
      epoch: undefined,
      subtypes,
    };
    this.transient = { ...this.persistent, epoch };
  }

  add(data: QmfAgentData): void {
    this.objects.add(data);
    this.byName.set(data.name as string, data);
    if (this.isWatched) this.onChange(data);
  }

  watch(watcher: Watcher, isOn: boolean): void {
    this.flush();
    if (isOn) this.watchers.add(watcher);
    else this.watchers.delete(watcher);
    this.isWatched = this.watchers.size > 0;
  }

  /** Hands the changed objects to every watcher. A write itself costs the same for any number. */
  flush(): void {
    const { dirty } = this;
    if (dirty.length === 0) return;
    this.dirty = [];
    for (const data of dirty) data.isDirty = false;
    for (const watcher of this.watchers) watcher.note(dirty);
  }

  onChange(data: QmfAgentData): void {
    data.isDirty = true;
    if (this.dirty.push(data) >= MOST_DIRTY) this.flush();
  }

  onPolled(data: QmfAgentData): void {
    this.polled.add(data);
  }

  /** What a polled function reads may be gone by the next interval, so its last value is taken now. */
  onDestroy(data: QmfAgentData): void {
    this.objects.delete(data);
    this.polled.delete(data);
    this.byName.delete(data.name as string);
    if (!this.isWatched || !data.polled) return;
    for (const name of data.polled) {
      let value: unknown;
      this.host.log.guard(`the last reading of ${name}`, () => {
        value = data.values[name];
      });
      Object.defineProperty(data.values, name, { value });
    }
  }
}

import type { QmfMap, QmfValue } from '#schema';
import { type MutableMap, own } from '#schema/internal';
import { malformedRows } from './columns.js';

/** One property of a run of objects. `absent` lists, in order, the rows that `items` skips. */
export interface Column<Items = readonly QmfValue[], Gaps = readonly QmfValue[]> {
  readonly name: string;
  readonly items: Items;
  readonly absent: Gaps;
}

/** The columns of maps that hold only the given names. */
export function toColumns(rows: readonly QmfMap[], names: readonly string[]): Column[] {
  const columns = names.map(
    (name): Column<QmfValue[], number[]> => ({ name, items: [], absent: [] }),
  );
  for (let row = 0; row < rows.length; row++) {
    const values = rows[row] as QmfMap;
    // Reading by `in` is several times as fast as by name, and keys are nearly always in order.
    let next = 0;
    for (const name in values) {
      const column = columns[next];
      const value = values[name];
      if (column?.name !== name || value === undefined) break;
      column.items.push(value);
      next++;
    }
    for (let column = columns[next]; column; column = columns[++next]) {
      const value = own(values, column.name);
      if (value === undefined) column.absent.push(row);
      else column.items.push(value);
    }
  }
  return columns;
}

/** The reverse of {@link toColumns}. No column is named `__proto__`. */
export function toRows(columns: readonly Column[], count: number): MutableMap[] {
  const firstSparse = columns.findIndex(({ absent }) => absent.length > 0);
  const leading = columns.slice(0, Math.min(8, firstSparse < 0 ? columns.length : firstSparse));
  const rows = makeRows(leading, count);
  for (const { name, items, absent } of columns.slice(leading.length)) {
    let [next, gap] = [0, 0];
    for (let row = 0; row < count; row++) {
      if (gap < absent.length && absent[gap] === row) gap++;
      else (rows[row] as MutableMap)[name] = items[next++] as QmfValue;
    }
    if (gap < absent.length) throw malformedRows("a column's gaps are out of order");
  }
  return rows;
}

/** The engine remembers one name for each store in the code, so eight beat a loop fivefold. */
function makeRows(columns: readonly Column[], count: number): MutableMap[] {
  const [a, b, c, d, e, f, g, h] = columns;
  const rows: Record<string, unknown>[] = new Array(count);
  for (let i = 0; i < count; i++) {
    const row: Record<string, unknown> = {};
    if (a) row[a.name] = a.items[i];
    if (b) row[b.name] = b.items[i];
    if (c) row[c.name] = c.items[i];
    if (d) row[d.name] = d.items[i];
    if (e) row[e.name] = e.items[i];
    if (f) row[f.name] = f.items[i];
    if (g) row[g.name] = g.items[i];
    if (h) row[h.name] = h.items[i];
    rows[i] = row;
  }
  return rows as MutableMap[];
}

import type { QmfConsoleData } from '#console';
import type { SchemaClass } from '#schema';
import type { Cell, Column, Table } from '../terminal/table.js';
import { propertiesOf, valueNames } from '../values/columns.js';
import { shortName } from '../values/names.js';
import { isNumber, readableText } from '../values/text.js';
import { unitLabel } from '../values/units.js';

const ABSENT: Cell = { text: '-', style: 'dim' };

export interface ObjectLayout {
  /** The versions of the class. */
  readonly schemas: readonly SchemaClass[];
  /** By default, every value. */
  readonly select?: readonly string[] | undefined;
  readonly showsAgent: boolean;
}

interface Field extends Column {
  cell(object: QmfConsoleData): Cell;
}

/** Objects of one class, one to a row. Those that no index tells apart are shown by name. */
export function objectTable(objects: readonly QmfConsoleData[], layout: ObjectLayout): Table {
  const properties = propertiesOf(layout.schemas);
  const fields = (layout.select ?? valueNames(properties.keys(), objects)).map((name): Field => {
    const meaning = properties.get(name) ?? { type: undefined };
    const unit = unitLabel(name, meaning);
    return {
      title: unit ? `${name} (${unit})` : name,
      isNumeric: objects.some((object) => isNumber(object.getValue(name))),
      cell(object) {
        const value = object.getValue(name);
        return value === undefined ? ABSENT : readableText(value, meaning);
      },
    };
  });
  if (!layout.select && ![...properties.values()].some(({ index }) => index)) {
    const cell = ({ objectId }: QmfConsoleData) => (objectId ? shortName(objectId.name) : ABSENT);
    fields.unshift({ title: 'object', overflow: 'start', cell });
  }
  if (layout.showsAgent) {
    const cell = ({ agent }: QmfConsoleData): Cell => ({ text: agent.name, style: 'dim' });
    fields.unshift({ title: 'agent', overflow: 'start', cell });
  }
  return { columns: fields, rows: objects.map((each) => fields.map(({ cell }) => cell(each))) };
}

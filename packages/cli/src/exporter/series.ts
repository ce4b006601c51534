import type { SchemaClass, SchemaProperty } from '#schema';
import { escapeControls } from '../terminal/escape.js';
import { isNumber } from '../values/text.js';
import { inBaseUnit, scaleOf, unitLabel } from '../values/units.js';
import type { Batch } from './collect.js';
import type { Family } from './exposition.js';
import { labelObjects } from './labels.js';
import { isCounter, type MetricNames } from './names.js';

/**
 * Turns objects into at most `room` series. The smallest batches come first, so that one huge class
 * does not crowd out the rest, and an object is exported whole or not at all.
 */
export function toSeries(batches: readonly Batch[], names: MetricNames, room: number) {
  const families = new Map<string, Family>();
  const familyOf = (schema: SchemaClass, property: SchemaProperty): Family => {
    const name = names.nameOf(schema, property);
    const type = isCounter(property) ? 'counter' : 'gauge';
    const family = families.get(name) ?? { name, help: helpOf(schema, property), type, values: [] };
    families.set(name, family);
    return family;
  };
  // Names are given in an order that depends on neither size nor timing.
  const named = batches
    .toSorted((a, b) => a.schema.classId.compare(b.schema.classId))
    .map((batch) => ({
      batch,
      metrics: batch.measures.map((property) => ({
        name: property.name,
        scale: scaleOf(property),
        family: familyOf(batch.schema, property),
      })),
    }))
    .sort((a, b) => a.batch.objects.length - b.batch.objects.length);

  const labelled = labelObjects(batches);
  let count = 0;
  let isCapped = false;
  for (const { batch, metrics } of named) {
    for (const { object, labels } of labelled.get(batch) ?? []) {
      isCapped ||= count + metrics.length > room;
      if (isCapped) break;
      for (const { name, scale, family } of metrics) {
        const value = object.getValue(name);
        if (!isNumber(value) && typeof value !== 'boolean') continue;
        family.values.push({ labels, value: inBaseUnit(Number(value), scale) });
        count++;
      }
    }
  }
  return { families: [...families.values()], count, isCapped };
}

function helpOf(schema: SchemaClass, property: SchemaProperty): string {
  const unit = unitLabel(property.name, property);
  const source = `${property.name} of ${schema.qualifiedName}${unit ? `, in ${unit}` : ''}`;
  return escapeControls(property.desc ? `${property.desc} (${source})` : source);
}

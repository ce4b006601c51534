import type { EventClassDefinition, ObjectClassDefinition, ShapeOf } from './definition.js';
import { SchemaEventClass, SchemaObjectClass } from './schema-class.js';

/**
 * Defines an object class named `package:class`. Values, handlers, arguments and results are all
 * typed from the definition, on the agent and on the console.
 */
export function defineObjectClass<const D extends ObjectClassDefinition>(
  name: string,
  definition: D,
): SchemaObjectClass<ShapeOf<D>> {
  return new SchemaObjectClass(name, definition);
}

/** Defines an event class named `package:class`, whose values are typed from the definition. */
export function defineEventClass<const D extends EventClassDefinition>(
  name: string,
  definition: D,
): SchemaEventClass<ShapeOf<D>> {
  return new SchemaEventClass(name, definition);
}

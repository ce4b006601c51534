import { SchemaEventClass, type SchemaObjectClass } from '../classes/schema-class.js';
import type { Severity } from '../data/severity.js';
import { didYouMean } from '../errors/nearest.js';
import { show } from '../errors/show.js';
import { Element } from './element.js';
import { decodeXml } from './encoding.js';
import { MEMBER_TAGS, readObjectClass } from './object-class.js';
import { definitionsOf, type Member, readMembers } from './properties.js';

/** The classes of one XML schema, in the order of the file. */
export interface XmlSchema {
  /** The package that all of them belong to. */
  readonly packageName: string;
  /** One for each `<class>`, with its name in lower case, as on the wire. */
  readonly objectClasses: readonly SchemaObjectClass[];
  /** One for each `<event>`. */
  readonly eventClasses: readonly SchemaEventClass[];
}

/**
 * Reads a schema in Qpid's XML format. Give it the file's bytes, so that a byte-order mark or a
 * declared encoding is honoured. External entities and DTDs are never resolved. Throws
 * INVALID_SCHEMA, whose `data` has the `line` and the `column`.
 */
export function parseXmlSchema(xml: string | Uint8Array): XmlSchema {
  const root = Element.parse(decodeXml(xml));
  if (root.tag !== 'schema') throw root.error('the root of a QMF schema is <schema>');
  root.allow('package');
  const packageName = root.required('package').toLowerCase();
  const children = root.children('class', 'event', 'eventArguments', 'group');
  const tagged = (tag: string) => children.filter((child) => child.tag === tag);

  const groups = byName(tagged('group'), (group) => {
    group.allow('name');
    return group.children(...MEMBER_TAGS);
  });
  const argumentElements = tagged('eventArguments').flatMap((list) => {
    list.allow();
    return list.children('arg');
  });
  const eventArguments = byName(argumentElements, (arg) => readMembers(arg, packageName));
  const objects = byName(tagged('class'), (each) => readObjectClass(each, packageName, groups));
  const events = byName(tagged('event'), (each) => readEvent(each, packageName, eventArguments));
  return { packageName, objectClasses: [...objects.values()], eventClasses: [...events.values()] };
}

function byName<T>(elements: Element[], read: (element: Element) => T): Map<string, T> {
  const found = new Map<string, T>();
  for (const element of elements) {
    const given = element.required('name');
    const name = element.tag === 'class' ? given.toLowerCase() : given;
    if (found.has(name)) throw element.error(`${show(name)} is defined twice`);
    found.set(name, read(element));
  }
  return found;
}

function readEvent(
  element: Element,
  packageName: string,
  eventArguments: ReadonlyMap<string, Member[]>,
): SchemaEventClass {
  element.allow('name', 'desc', 'sev', 'args');
  element.children();
  const members = (element.optional('args')?.match(/[^\s,]+/g) ?? []).flatMap((name) => {
    const found = eventArguments.get(name);
    if (found) return found.map((member) => ({ ...member, element }));
    const hint = didYouMean(name, eventArguments.keys());
    throw element.error(`<eventArguments> has no ${show(name)}${hint}`);
  });
  const name = `${packageName}:${element.required('name')}`;
  const definition = {
    desc: element.optional('desc'),
    severity: (element.optional('sev') ?? 'info') as Severity,
    properties: definitionsOf(members),
  };
  return element.blame(() => new SchemaEventClass(name, definition));
}

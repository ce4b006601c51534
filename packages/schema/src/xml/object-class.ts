import { SchemaMethod } from '../classes/method.js';
import { SchemaObjectClass } from '../classes/schema-class.js';
import { didYouMean } from '../errors/nearest.js';
import { show } from '../errors/show.js';
import type { Element } from './element.js';
import { definitionsOf, type Member, readMembers } from './properties.js';

/** The elements that make up a class or a group. */
export const MEMBER_TAGS = ['property', 'statistic', 'method'];

/** Reads a `<class>`. `groups` has the members that a `<group name>` inside it stands for. */
export function readObjectClass(
  element: Element,
  packageName: string,
  groups: ReadonlyMap<string, Element[]>,
): SchemaObjectClass {
  element.allow('name', 'desc');
  const name = `${packageName}:${element.required('name').toLowerCase()}`;
  const children = element
    .children(...MEMBER_TAGS, 'group')
    .flatMap((child) => (child.tag === 'group' ? groupMembers(child, groups) : [child]));
  const tagged = (tag: string) => children.filter((child) => child.tag === tag);
  // Qpid's agents list all properties before the statistics.
  const members = [...tagged('property'), ...tagged('statistic')];
  const properties = definitionsOf(members.flatMap((child) => readMembers(child, packageName)));
  const desc = element.optional('desc');
  const schema = element.blame(() => new SchemaObjectClass(name, { desc, properties }));
  for (const child of tagged('method')) {
    const method = readMethod(child, packageName);
    child.blame(() => schema.addMethod(method));
  }
  return schema;
}

function groupMembers(use: Element, groups: ReadonlyMap<string, Element[]>): Element[] {
  use.allow('name');
  use.children();
  const name = use.required('name');
  const members = groups.get(name);
  if (members) return members;
  throw use.error(`the schema has no such group${didYouMean(name, groups.keys())}`);
}

function readMethod(element: Element, packageName: string): SchemaMethod {
  element.allow('name', 'desc');
  const name = element.required('name');
  const members = element.children('arg').flatMap((child) => readMembers(child, packageName));
  const going = (way: string) => definitionsOf(members.filter((m) => directionOf(m).includes(way)));
  const definition = { desc: element.optional('desc'), in: going('I'), out: going('O') };
  return element.blame(() => new SchemaMethod(name, definition));
}

function directionOf({ element }: Member): string {
  const direction = element.optional('dir') ?? 'I';
  if (/^(?:I|O|IO)$/i.test(direction)) return direction.toUpperCase();
  throw element.error(`dir must be I, O or IO, not ${show(direction)}`);
}

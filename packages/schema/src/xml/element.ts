import type { XmlElement } from '@rgrove/parse-xml';
import { didYouMean } from '../errors/nearest.js';
import { messageOf, type QmfError } from '../errors/qmf-error.js';
import { show } from '../errors/show.js';
import { loadXml } from '../libraries.cjs';
import { after, errorAt, START } from '../text/position.js';

const FLAGS = new Map([
  ...['y', 'yes', 'true', '1'].map((word) => [word, true] as const),
  ...['n', 'no', 'false', '0'].map((word) => [word, false] as const),
]);

/** An element of a schema file, whose errors say where it is. */
export class Element {
  /** Without its namespace prefix. */
  readonly tag: string;

  private constructor(
    private readonly node: XmlElement,
    private readonly text: string,
  ) {
    this.tag = node.name.replace(/^.*:/, '');
  }

  /** The root of a document. The parser reads no DTD, so it has no entity to resolve or expand. */
  static parse(source: string): Element {
    // XML allows nothing before the declaration, but people leave blank lines there.
    const text = source
      .replace(/\r\n?/g, '\n')
      .replace(/^\s+<\?xml\s[^>]*>/, (start) => start.replace(/./g, ' '));
    const { parseXml, XmlError } = loadXml();
    try {
      return new Element(parseXml(text, { includeOffsets: true }).root as XmlElement, text);
    } catch (error) {
      if (error instanceof RangeError)
        throw errorAt('INVALID_SCHEMA', START, 'it nests too deeply');
      if (!(error instanceof XmlError)) throw error;
      const problem = error.message
        .replace(/ \(line \d+, column \d+\)[\s\S]*/, '')
        .replace(/^Named entity isn't defined: (.*)/, 'entities such as $1 are never resolved');
      // `pos` counts characters, where an offset counts UTF-16 units.
      const before = [...text].slice(0, error.pos).join('');
      throw errorAt('INVALID_SCHEMA', after(before), `malformed XML: ${problem}`);
    }
  }

  /** The child elements, which must all have one of `tags`. Text between them is commentary. */
  children(...tags: string[]): Element[] {
    const nodes = this.node.children.filter((node) => node.type === 'element') as XmlElement[];
    const children = nodes.map((node) => new Element(node, this.text));
    const stranger = children.find((child) => !tags.includes(child.tag));
    if (stranger === undefined) return children;
    throw stranger.error(`it cannot be inside <${this.tag}>${didYouMean(stranger.tag, tags)}`);
  }

  /** Refuses other attributes, which would be lost unseen. `x-` allows any with that prefix. */
  allow(...names: string[]): void {
    const seen = new Set<string>();
    for (const given of Object.keys(this.node.attributes)) {
      if (/^xmlns$|:/.test(given) || (given.startsWith('x-') && names.includes('x-'))) continue;
      const name = names.find((known) => known.toLowerCase() === given.toLowerCase());
      if (!name) throw this.error(`unknown attribute ${show(given)}${didYouMean(given, names)}`);
      if (seen.has(name)) throw this.error(`the attribute ${name} is given twice`);
      seen.add(name);
    }
  }

  /** The free `x-` attributes. */
  get extensions(): Record<string, string> {
    const entries = Object.entries(this.node.attributes);
    return Object.fromEntries(entries.filter(([name]) => name.startsWith('x-')));
  }

  /** An attribute as it is written. Qpid has both `maxlen` and `maxLen`, so case is ignored. */
  raw(name: string): string | undefined {
    const entries = Object.entries(this.node.attributes);
    return entries.find(([given]) => given.toLowerCase() === name.toLowerCase())?.[1];
  }

  /** An attribute without surrounding space. A blank one is absent. */
  optional(name: string): string | undefined {
    return this.raw(name)?.trim() || undefined;
  }

  required(name: string): string {
    const value = this.optional(name);
    if (value === undefined) throw this.error(`it needs the attribute ${name}`);
    return value;
  }

  flag(name: string): boolean | undefined {
    const word = this.optional(name);
    const flag = word === undefined ? undefined : FLAGS.get(word.toLowerCase());
    if (word === undefined || flag !== undefined) return flag;
    throw this.error(`${name} must be y or n, not ${show(word)}`);
  }

  /** Runs `make`, and places at this element whatever it throws. */
  blame<T>(make: () => T): T {
    try {
      return make();
    } catch (error) {
      throw this.error(messageOf(error));
    }
  }

  error(problem: string): QmfError {
    const name = this.optional('name');
    const element = `<${this.tag}${name === undefined ? '' : ` name=${show(name)}`}>`;
    const position = after(this.text.slice(0, this.node.start));
    return errorAt('INVALID_SCHEMA', position, `${element}: ${problem}`);
  }
}

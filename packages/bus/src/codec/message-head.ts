import { Code } from './format-codes.js';
import { Reader } from './reader.js';
import { written } from './writer.js';

export const SECTION = {
  header: 0x70,
  properties: 0x73,
  applicationProperties: 0x74,
  data: 0x75,
  sequence: 0x76,
  value: 0x77,
  footer: 0x78,
} as const;

const SECTION_SYMBOLS = [
  'amqp:header:list',
  'amqp:delivery-annotations:map',
  'amqp:message-annotations:map',
  'amqp:properties:list',
  'amqp:application-properties:map',
  'amqp:data:binary',
  'amqp:amqp-sequence:list',
  'amqp:amqp-value:*',
  'amqp:footer:map',
];

/** Reads the sections of an encoded message, as far as routing needs: up to its properties. */
export class MessageHead extends Reader {
  ttl: number | undefined;
  userId: string | undefined;
  to: string | undefined;
  subject: string | undefined;
  replyTo: string | undefined;
  correlationId: string | Uint8Array | undefined;
  contentType: string | undefined;
  /** The section that the reader has come to, past its descriptor; undefined at the end. */
  section: number | undefined = 0;
  /** Where the properties section is, or would be. */
  private propertiesStart = 0;
  private propertiesEnd = 0;

  constructor(bytes: Uint8Array) {
    super(bytes);
    this.binaryAsText = true;
    for (let section = this.nextSection(); section && section <= SECTION.properties; ) {
      const start = this.at;
      if (section === SECTION.header) this.readHeader();
      if (section === SECTION.properties) this.readProperties();
      this.at = start;
      this.skip();
      if (section < SECTION.properties) this.propertiesStart = this.at;
      this.propertiesEnd = this.at;
      section = this.nextSection();
    }
  }

  /** Sections must ascend, so a second set of properties cannot hide behind the first. */
  nextSection(): number | undefined {
    const last = this.section ?? 0;
    this.section = undefined;
    if (this.at === this.end) return undefined;
    const descriptor = this.descriptor();
    const section =
      typeof descriptor === 'string'
        ? SECTION.header + SECTION_SYMBOLS.indexOf(descriptor)
        : Number(typeof descriptor === 'number' && descriptor);
    const mayRepeat = section === SECTION.data || section === SECTION.sequence;
    const isKnown = section >= SECTION.header && section <= SECTION.footer;
    if (!isKnown || section < last || (section === last && !mayRepeat)) {
      throw this.malformed('a message section is unknown or out of order');
    }
    this.section = section;
    return section;
  }

  /** Steps over the sections that are left, and so checks their order. */
  skipRest(): void {
    for (; this.section !== undefined; this.nextSection()) this.skip();
  }

  /** The same message with this `user_id`, and every other byte of its properties as it was. */
  withUserId(userId: string): Buffer {
    const old = new Reader(this.bytes, this.propertiesStart, this.propertiesEnd);
    if (old.at < old.end) old.descriptor();
    const count = old.at < old.end ? old.listLength() : 0;
    const first = old.at;
    if (count > 0) old.skip();
    const messageId = count > 0 ? this.bytes.subarray(first, old.at) : Uint8Array.of(Code.Null);
    if (count > 1) old.skip();
    return written((writer) => {
      writer.raw(this.bytes.subarray(0, this.propertiesStart));
      const mark = writer.describedList(SECTION.properties);
      writer.raw(messageId);
      writer.text(userId, Code.Binary8);
      writer.raw(this.bytes.subarray(old.at, old.end));
      writer.end(mark, Math.max(count, 2));
      writer.raw(this.bytes.subarray(this.propertiesEnd));
    }, undefined);
  }

  private readHeader(): void {
    if (this.listLength() < 3) return;
    this.skip();
    this.skip();
    const ttl = this.value();
    if (typeof ttl === 'number' && ttl > 0) this.ttl = ttl;
  }

  private readProperties(): void {
    const count = this.listLength();
    if (count > 0) this.skip();
    if (count > 1) this.userId = this.textField();
    if (count > 2) this.to = this.textField();
    if (count > 3) this.subject = this.textField();
    if (count > 4) this.replyTo = this.textField();
    if (count > 5) this.correlationId = this.idField();
    if (count > 6) this.contentType = this.textField();
  }

  private textField(): string | undefined {
    const value = this.value();
    if (value === null || typeof value === 'string') return value || undefined;
    throw this.malformed('a message property is not text');
  }

  private idField(): string | Uint8Array | undefined {
    const start = this.at;
    const code = this.bytes[start];
    if (code === Code.String8 || code === Code.String32 || code === Code.Null) {
      return this.textField();
    }
    this.skip();
    return new Uint8Array(this.bytes.subarray(start, this.at));
  }
}

import { Code } from '../codec/format-codes.js';
import { PERFORMATIVE } from './frame-output.js';
import type { SessionFlow } from './session-flow.js';

const CREDIT = 4096;
const ACCEPTED = 0x24;
const REJECTED = 0x25;
const ERROR = 0x1d;

/** An AMQP error: a condition such as `amqp:not-found`, and words for a person. */
export interface Refusal {
  readonly condition: string;
  readonly description: string;
}

/** Takes a message, or only its start if it `isCut` at the size limit. May refuse it. */
export type Receive = (bytes: Buffer, isCut: boolean) => Refusal | undefined;

interface Partial {
  readonly id: number;
  isSettled: boolean;
  /** Frames are copied into one buffer as they come, so that tiny ones cost only their bytes. */
  buffer: Buffer;
  size: number;
  isCut: boolean;
}

/** The receiving end of a link: it keeps the peer in credit, joins frames, and settles at once. */
export class IncomingLink {
  private credit = 0;
  private partial: Partial | undefined;

  constructor(
    private readonly session: SessionFlow,
    private readonly handle: number,
    private deliveryCount: number,
    private readonly maxSize: number,
    private readonly receive: Receive,
  ) {}

  /** The bytes held of a message that is not yet whole. */
  get held(): number {
    return this.partial?.buffer.length ?? 0;
  }

  grantCredit(): void {
    this.credit = CREDIT;
    this.session.writeFlow(this.handle, this.deliveryCount, CREDIT);
  }

  onTransfer(
    payload: Buffer,
    id: number,
    isSettled: boolean,
    hasMore: boolean,
    isAborted: boolean,
  ) {
    if (isAborted) {
      this.partial = undefined;
      this.count();
    } else if (this.partial === undefined && !hasMore) {
      this.complete(payload, payload.length > this.maxSize, id, isSettled);
    } else {
      const partial = this.partial ?? {
        id,
        isSettled,
        buffer: Buffer.alloc(0),
        size: 0,
        isCut: false,
      };
      partial.isSettled ||= isSettled;
      this.append(partial, payload);
      this.partial = hasMore ? partial : undefined;
      if (hasMore) return;
      this.complete(
        partial.buffer.subarray(0, partial.size),
        partial.isCut,
        partial.id,
        partial.isSettled,
      );
    }
  }

  private append(partial: Partial, payload: Buffer): void {
    if (partial.isCut) return;
    const size = partial.size + payload.length;
    partial.isCut = size > this.maxSize;
    if (partial.isCut && partial.size > 0) return;
    if (size > partial.buffer.length) {
      const larger = Buffer.allocUnsafe(Math.max(size, Math.min(2 * size, this.maxSize)));
      partial.buffer.copy(larger, 0, 0, partial.size);
      partial.buffer = larger;
    }
    payload.copy(partial.buffer, partial.size);
    partial.size = size;
  }

  private count(): void {
    this.deliveryCount = (this.deliveryCount + 1) >>> 0;
    if (--this.credit < CREDIT / 2) this.grantCredit();
  }

  private complete(bytes: Buffer, isCut: boolean, id: number, isSettled: boolean): void {
    this.count();
    const refusal = this.receive(bytes, isCut);
    if (!isSettled) this.settle(id, refusal);
  }

  private settle(id: number, refusal: Refusal | undefined): void {
    const { output, channel } = this.session;
    const { writer } = output;
    const disposition = output.begin(channel, PERFORMATIVE.disposition);
    writer.byte(Code.True);
    writer.uint(id);
    writer.byte(Code.Null);
    writer.byte(Code.True);
    const outcome = writer.describedList(refusal ? REJECTED : ACCEPTED);
    if (refusal) {
      const error = writer.describedList(ERROR);
      writer.text(refusal.condition, Code.Symbol8);
      writer.text(refusal.description);
      writer.end(error, 2);
    }
    writer.end(outcome, refusal ? 1 : 0);
    writer.end(disposition, 5);
    output.end();
  }
}

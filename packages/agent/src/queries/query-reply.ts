import { countOf, LIST } from '#bus/internal';
import type { MutableMap } from '#schema/internal';
import { ListEncoder } from '../requests/list-encoder.js';
import { ListWriter, type PartOutlet } from '../requests/list-writer.js';
import type { Request } from '../requests/request.js';

/** Numbers the parts of a query's reply, and keeps within the window that the reader has set. */
class QueryReply implements PartOutlet {
  readonly window: number;
  private bytesSent = 0;
  private bytesRead = 0;
  private waiting: Promise<void> | undefined;
  private wake: (() => void) | undefined;

  constructor(
    private readonly request: Request,
    private readonly content: string,
  ) {
    this.window = countOf(request.body['x-window']) || Number.POSITIVE_INFINITY;
    request.onCredit = (bytesRead) => {
      this.bytesRead = Math.max(this.bytesRead, bytesRead);
      this.waiting = undefined;
      this.wake?.();
    };
  }

  credit(): Promise<void> | undefined {
    if (this.bytesSent - this.bytesRead < this.window) return undefined;
    this.waiting ??= new Promise((resolve) => {
      this.wake = resolve;
    });
    return this.waiting;
  }

  send(part: Uint8Array, index: number, isLast: boolean): void {
    const { host, caller } = this.request;
    let headers: MutableMap = host.headers.get('_query_response', this.content);
    if (!isLast) headers = { ...headers, partial: null, 'x-seq': index };
    else if (index > 0) headers = { ...headers, 'x-seq': index };
    this.bytesSent += part.length;
    caller.send(headers, LIST, part);
  }
}

/** The writer of the answer to a query. `content` is its `qmf.content`. */
export function queryReply(request: Request, content: string): ListWriter {
  const reply = new QueryReply(request, content);
  const partSize = Math.min(request.host.maxMessageSize, reply.window / 2);
  const encoder = new ListEncoder(partSize, request.body['x-encoding'] === 'rows');
  return new ListWriter(request, encoder, reply);
}

import { QmfError } from '#schema';
import type { Peer } from '../agents/peer.js';

/** Counts the parts of one reply or indication that the console holds, and bounds them. */
export class ReplySize {
  parts = 0;
  private bytes = 0;

  constructor(private readonly peer: Peer) {}

  add(bytes: number): void {
    const { name, context } = this.peer;
    const refuse = (limit: 'maxReplyParts' | 'maxReplyBytes', unit: string) =>
      new QmfError(
        'LIMIT_EXCEEDED',
        `${name} sent over ${context.limits[limit]} ${unit} (${limit})`,
      );
    this.bytes += bytes;
    if (++this.parts > context.limits.maxReplyParts) throw refuse('maxReplyParts', 'parts');
    if (this.bytes > context.limits.maxReplyBytes) throw refuse('maxReplyBytes', 'bytes');
  }

  remove(bytes: number): void {
    this.parts--;
    this.bytes -= bytes;
  }
}

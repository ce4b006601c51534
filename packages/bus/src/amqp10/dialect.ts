import type { Source } from 'rhea';
import type { Message } from '../bus.js';

/** How one kind of AMQP 1.0 broker spells QMF's exchanges and subjects. */
export interface Dialect {
  /** The link to send a message on; undefined is the anonymous one. */
  target(message: Message): string | undefined;
  /** The message's `to` field. */
  to(message: Message): string;
  /** The source that brings at least all that matches the pattern. */
  source(exchange: string, pattern: string): Source;
  /** Whether messages are sent settled. */
  readonly settlesFirst: boolean;
}

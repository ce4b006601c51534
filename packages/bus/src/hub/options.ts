import { type Logger, QmfError } from '#schema';
import { checkOptions } from '#schema/internal';
import type { Closable } from '../bus.js';
import { BUS_LIMITS, type BusLimits } from '../limits.js';
import { checkTlsOptions } from '../network/tls-options.js';

/** The bounds of a hub. All but `maxConnections` apply to each connection. */
export interface HubLimits extends BusLimits {
  /** Connections at once. */
  readonly maxConnections: number;
  /** Links, and also sessions, on one connection. */
  readonly maxLinks: number;
}

export const HUB_LIMITS: HubLimits = {
  ...BUS_LIMITS,
  idleTimeout: 60_000,
  maxConnections: 20_000,
  maxLinks: 10_000,
};

/** How to run a hub. */
export interface HubOptions {
  /** By default 127.0.0.1. */
  readonly host?: string | undefined;
  /** By default 5672, or 5671 with TLS. 0 picks a free port. */
  readonly port?: number | undefined;
  /** The path of a users file. With one, every client must log in. See `addHubUser`. */
  readonly users?: string | undefined;
  /**
   * A certificate and its key, as PEM. With `ca`, every client must also show a certificate signed
   * by it, and may log in by SASL EXTERNAL under that certificate's common name.
   */
  readonly tls?:
    | {
        readonly cert: string | Uint8Array;
        readonly key: string | Uint8Array;
        readonly ca?: string | Uint8Array | undefined;
      }
    | undefined;
  /** Allows an address other than loopback although nobody has to log in. */
  readonly insecure?: boolean | undefined;
  /** Bounds that replace the defaults. */
  readonly limits?: Partial<HubLimits> | undefined;
  /** Hears of every peer that is refused or cut off. */
  readonly logger?: Logger | undefined;
}

export function checkHubOptions(options: HubOptions): void {
  checkOptions('a hub', options, ['host', 'port', 'users', 'tls', 'insecure', 'limits', 'logger']);
  checkTlsOptions(options.tls);
  if (options.tls && options.tls.cert === undefined) {
    throw new QmfError('INVALID_ARGUMENT', 'a hub with tls needs tls.cert and tls.key');
  }
}

/** A hub's present state and running totals. */
export interface HubCounters {
  /** Connections open now. */
  connections: number;
  /** Messages taken from publishers. */
  received: number;
  /** Copies of those passed to listeners. */
  routed: number;
  /** Copies that expired, or were still waiting when their listener left. */
  dropped: number;
  /** Messages refused: malformed, too large, or with a false `user_id`. */
  rejected: number;
  /** Connections refused or cut off, for a limit, a wrong password or a breach of protocol. */
  refused: number;
}

/** A running hub. */
export interface Hub extends Closable {
  /** What clients connect to. */
  readonly url: string;
  /** Its present state and running totals. */
  readonly counters: Readonly<HubCounters>;
}

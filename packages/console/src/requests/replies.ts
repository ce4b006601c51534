import { type Bus, encodeValue, type Message } from '#bus';
import { MAP, textHeader } from '#bus/internal';
import type { Directory } from '../agents/directory.js';
import type { Context } from '../context.js';
import { receiveV1 } from '../schemas/qmfv1/requests.js';

/** Hands each message that comes to the console's reply address to whatever waits for it. */
export class Replies {
  constructor(
    private readonly context: Context,
    private readonly directory: Directory,
  ) {}

  receive(bus: Bus, message: Message): void {
    const { context, directory } = this;
    const id = correlationOf(message);
    const exchange = context.exchanges.get(id ?? '');
    if (exchange) {
      // Two buses may lead to one broker, which then delivers every reply on both.
      if (exchange.bus !== bus) return;
      const boot = message.headers?.['x-boot'];
      if (typeof boot !== 'string' || boot === exchange.boot) exchange.receive(message);
      else directory.onOtherRun(exchange.peer, boot);
      return;
    }
    const opcode = textHeader(message, 'qmf.opcode');
    if (opcode === '_agent_locate_response') directory.onAnnouncement(bus, message, Number(id));
    else if (opcode === 'x-echo') directory.locator.onEcho(bus);
    else if (opcode === undefined) receiveV1(context, message);
    else {
      context.counters.dropped++;
      if (opcode === '_data_indication') this.disown(bus, message);
    }
  }

  /** Ends a subscription that the console has given up, but whose agent never heard so. */
  private disown(bus: Bus, message: Message): void {
    const { headers, replyTo } = this.context;
    const peer = this.directory.get(textHeader(message, 'qmf.agent') ?? '');
    if (!peer?.profile.takesCredit || !bus.isConnected) return;
    bus.publish({
      ...peer.address,
      headers: headers.get('x-cancel'),
      contentType: MAP,
      replyTo,
      correlationId: message.correlationId,
      body: encodeValue({}),
    });
  }
}

/** Qpid may send a correlation id back as binary, which a message holds encoded. */
function correlationOf({ correlationId: id }: Message): string | undefined {
  return id instanceof Uint8Array ? Buffer.from(id.subarray(2)).toString() : id;
}

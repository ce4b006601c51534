import type { Bus, BusSource, BusStatus, ConnectOptions, Message } from '#bus';
import { Attachments, HEARTBEATS } from '#bus/internal';
import type { QmfError } from '#schema';
import { Directory } from './agents/directory.js';
import { Discovery } from './agents/discovery.js';
import { Fleet } from './agents/fleet.js';
import { RemoteAgent } from './agents/remote-agent.js';
import { Context } from './context.js';
import { Events } from './events/events.js';
import { Broadcasts } from './objects/broadcasts.js';
import type { ConsoleOptions } from './options.js';
import { Released } from './requests/call.js';
import { Replies } from './requests/replies.js';
import { Subscriptions } from './subscriptions/subscriptions.js';

/** Puts the parts of a console together, and takes them through the life of each bus. */
export class Core {
  readonly context: Context;
  readonly directory: Directory;
  readonly fleet: Fleet;
  readonly discovery: Discovery;
  readonly events: Events;
  readonly broadcasts: Broadcasts;
  readonly subscriptions: Subscriptions;
  private readonly attachments: Attachments;
  private readonly replies: Replies;
  private closing: Promise<void> | undefined;

  constructor(options: ConsoleOptions) {
    const context = new Context(options);
    this.context = context;
    this.attachments = new Attachments(this, context.log);
    const { buses } = this.attachments;
    const directory = new Directory(context, options, buses, (peer) => {
      return new RemoteAgent(peer, this.events);
    });
    this.directory = directory;
    this.fleet = new Fleet(context, directory, buses);
    this.discovery = new Discovery(context.outlet);
    this.events = new Events(context, directory);
    this.broadcasts = new Broadcasts(context, directory);
    this.subscriptions = new Subscriptions(this.fleet);
    this.replies = new Replies(context, directory);
    for (const part of [this.discovery, context.catalog, this.events, this.broadcasts]) {
      directory.observers.add(part);
    }
  }

  connect(source: BusSource, options: ConnectOptions | undefined): Promise<Bus> {
    const connecting = this.attachments.add(source, options);
    // A failure that nobody awaits must not end the process.
    connecting.catch(({ code, message }: QmfError) => {
      if (code !== 'CLOSED') this.context.log.write('error', message);
    });
    return connecting;
  }

  disconnect(bus: Bus): Promise<void> {
    return this.attachments.remove(bus);
  }

  close(): Promise<void> {
    const { context } = this;
    if (context.closed) return this.closing ?? Promise.resolve();
    context.outlet.close();
    context.close(new Released('CLOSED', 'the console is closed'));
    this.closing = this.attachments.close();
    context.timers.close();
    return this.closing;
  }

  listen(bus: Bus) {
    const { context, directory, replies } = this;
    const { topic } = context.domain;
    const guarded = (read: (message: Message) => void) => (message: Message) =>
      context.guard(message, () => read(message));
    return [
      bus.listen(
        topic,
        context.replySubject,
        guarded((message) => replies.receive(bus, message)),
      ),
      bus.listen(
        topic,
        `${HEARTBEATS}.#`,
        guarded((message) => directory.onAnnouncement(bus, message)),
      ),
      this.events.taps.attach(bus),
      this.broadcasts.taps.attach(bus),
    ];
  }

  onStatus(bus: Bus, status: BusStatus): void {
    const { outlet } = this.context;
    const { locator } = this.directory;
    if (status.isConnected) {
      locator.startRound(bus);
      for (const exchange of this.exchangesOn(bus)) exchange.onBusUp();
      outlet.emit('CONNECTED', { bus });
    } else {
      locator.endRound(bus);
      for (const exchange of this.exchangesOn(bus)) exchange.onBusDown(status.cause);
      outlet.emit('DISCONNECTED', { bus, cause: status.cause });
    }
  }

  onRelease(bus: Bus): void {
    const { context } = this;
    const cause = context.closed ?? new Released('DISCONNECTED', `the console left ${bus.address}`);
    for (const exchange of this.exchangesOn(bus)) exchange.abandon(cause);
    this.directory.release(bus);
    context.catalog.release(bus);
    if (bus.isConnected) context.outlet.emit('DISCONNECTED', { bus, cause });
  }

  private exchangesOn(bus: Bus) {
    return [...this.context.exchanges.values()].filter((exchange) => exchange.bus === bus);
  }
}

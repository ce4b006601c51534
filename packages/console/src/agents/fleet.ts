import type { Bus } from '#bus';
import { QmfError } from '#schema';
import { didYouMean, show, toQmfError } from '#schema/internal';
import type { Context } from '../context.js';
import type { AgentFailure } from '../objects/results.js';
import { type Call, Released, type WaitOptions } from '../requests/call.js';
import { waitFor } from '../requests/wait.js';
import type { Directory } from './directory.js';
import type { Peer } from './peer.js';
import { RemoteAgent } from './remote-agent.js';

/** An agent, or its name. */
export type AgentName = RemoteAgent | string;

/** Which agents to ask. */
export interface FleetOptions {
  /** By default, all. A name that no agent has becomes a failure. */
  readonly agents?: AgentName | readonly AgentName[] | undefined;
}

/** The agents that one call goes to. */
export interface Audience {
  readonly peers: readonly Peer[];
  /** Those that were named, but are not there. */
  readonly missing: AgentFailure[];
  readonly call: Call;
}

export function nameOf(agent: AgentName): string {
  const name = agent instanceof RemoteAgent ? agent.name : agent;
  if (typeof name === 'string') return name;
  throw new QmfError('INVALID_ARGUMENT', `an agent is a RemoteAgent or a name, not ${show(agent)}`);
}

export function namesOf(agents: FleetOptions['agents']): string[] | undefined {
  if (agents === undefined) return undefined;
  return [...new Set((Array.isArray(agents) ? agents : [agents]).map(nameOf))];
}

/** Picks the agents for a call, and asks them side by side. */
export class Fleet {
  constructor(
    readonly context: Context,
    readonly directory: Directory,
    private readonly buses: readonly Bus[],
  ) {}

  /** Waits for discovery, unless every agent that is named is known. The timeout starts after it. */
  async choose(
    agents: FleetOptions['agents'],
    options: WaitOptions | undefined,
  ): Promise<Audience> {
    const { context, directory } = this;
    const names = namesOf(agents);
    let call = context.startCall(options);
    if (!names?.every((name) => directory.get(name))) {
      await directory.locator.settled(call);
      call = context.startCall(options);
      this.checkConnected();
    }
    if (names === undefined) return { peers: directory.peers, missing: [], call };
    const peers = names.flatMap((name) => directory.get(name) ?? []);
    const missing = names.filter((name) => !directory.get(name)).map((name) => this.absence(name));
    return { peers, missing, call };
  }

  /** The one agent of a call. Throws if it is not there. */
  async chooseOne(agent: AgentName, options: WaitOptions | undefined) {
    const { peers, missing, call } = await this.choose([agent], options);
    if (missing[0]) throw missing[0].error;
    return { peer: peers[0] as Peer, call };
  }

  /** Waits for an agent to announce itself, for as long as the call's timeout. */
  async find(name: string, options: WaitOptions | undefined): Promise<Peer | undefined> {
    const { context, directory } = this;
    const call = context.startCall(options);
    if (directory.get(name)) return directory.get(name);
    this.checkConnected();
    directory.locator.locate(name);
    await waitFor(context, call, (wake) => {
      const observer = { onArrive: (peer: Peer) => peer.name === name && wake() };
      directory.observers.add(observer);
      return () => directory.observers.delete(observer);
    });
    return directory.get(name);
  }

  /** Gives the failures. What ends the call as a whole is thrown. */
  async askEach(
    { peers, missing, call }: Audience,
    ask: (peer: Peer, index: number) => Promise<void>,
  ): Promise<AgentFailure[]> {
    const outcomes = await Promise.allSettled(peers.map(ask));
    const failures = outcomes.flatMap((outcome, index) => {
      if (outcome.status === 'fulfilled') return [];
      return { agent: (peers[index] as Peer).front, error: toQmfError(outcome.reason, 'INTERNAL') };
    });
    const [first] = failures;
    if (first) {
      // This throws if the call has been aborted, or the console closed.
      this.context.startCall(call);
      const areReleased = failures.every(({ error }) => error instanceof Released);
      if (areReleased && failures.length === peers.length) throw first.error;
    }
    return [...failures, ...missing];
  }

  absence(name: string): AgentFailure {
    const { directory } = this;
    const known = directory.recall(name);
    if (known)
      return { agent: known.front, error: new QmfError('DISCONNECTED', `${name} has gone`) };
    const hint = didYouMean(
      name,
      directory.peers.map((peer) => peer.name),
    );
    const error = new QmfError('NOT_FOUND', `there is no agent ${show(name)}${hint}`);
    return { agent: directory.placeholder(name).front, error };
  }

  /** With no bus up, an empty answer would look like an empty fleet. */
  private checkConnected(): void {
    if (this.buses.some((bus) => bus.isConnected)) return;
    const addresses = this.buses.map((bus) => bus.address).join(', ');
    const problem = addresses ? `not connected to ${addresses}` : 'not connected; call connect()';
    throw new QmfError('DISCONNECTED', `the console is ${problem}`);
  }
}

import type { Bus } from '#bus';
import { type AgentFailure, type ConsoleOptions, QmfConsole, type RemoteAgent } from '#console';
import type { Predicate, SchemaMethod } from '#schema';
import { EXIT } from '../program/failure.js';
import { DIAGNOSTICS, printDiagnostic } from '../terminal/output.js';
import { withProgress } from '../terminal/progress.js';
import { joinChosen } from './agent-choice.js';
import { openBus } from './broker.js';
import { type ConnectionOptions, readTimeOption } from './options.js';

const MOST_REPORTED = 10;

/** In place of a class, this stands for the agent itself. */
export const AGENT_ITSELF = '-';

interface Use extends Pick<ConsoleOptions, 'workQueue' | 'logger'> {
  /** The command goes on until it is stopped: it reports trouble as it comes, and outlasts it. */
  readonly keepsRunning?: boolean;
}

/** The agents that a command is about, and the console through which it reaches them. */
export class Fleet implements AsyncDisposable {
  /** The first failure of each agent, by name. */
  readonly failures = new Map<string, AgentFailure>();

  private constructor(
    readonly qmf: QmfConsole,
    readonly bus: Bus,
    readonly timeout: number,
    private readonly keepsRunning: boolean,
  ) {}

  /** Connects, and discovers the agents. */
  static async open(options: ConnectionOptions, use: Use = {}): Promise<Fleet> {
    const {
      keepsRunning = false,
      workQueue,
      logger = keepsRunning ? DIAGNOSTICS : undefined,
    } = use;
    const replyTimeout = readTimeOption('--timeout', options.timeout);
    const { domain, agent } = options;
    const bus = await openBus(options, replyTimeout, logger);
    let latest: QmfConsole | undefined;
    async function join(agentFilter: Predicate | undefined) {
      latest = new QmfConsole({ domain, replyTimeout, agentFilter, workQueue, logger });
      await latest.connect(bus);
      await withProgress('Discovering agents', latest.getAgents());
      return latest;
    }
    try {
      const qmf = await (agent === undefined
        ? join(undefined)
        : joinChosen(join, agent, keepsRunning));
      return new Fleet(qmf, bus, replyTimeout, keepsRunning);
    } catch (error) {
      await latest?.close();
      await bus.close();
      throw error;
    }
  }

  /** Notes an agent that did not answer in full. */
  readonly onFailure = (failure: AgentFailure): void => {
    if (!this.failures.has(failure.agent.name)) this.failures.set(failure.agent.name, failure);
    if (this.keepsRunning) printDiagnostic(failureText(failure));
  };

  /** The agents that have not failed, so that one which is silent is waited for only once. */
  async answering(): Promise<RemoteAgent[]> {
    return (await this.qmf.getAgents()).filter(({ name }) => !this.failures.has(name));
  }

  /** Each agent that answers, with the methods of its own. */
  async agentMethods(): Promise<{ agent: RemoteAgent; methods: SchemaMethod[] }[]> {
    const asking = (await this.answering()).map((agent) =>
      agent.getMethods().then(
        (methods) => [{ agent, methods }],
        (error) => {
          this.onFailure({ agent, error });
          return [];
        },
      ),
    );
    return (await withProgress('Reading the methods', Promise.all(asking))).flat();
  }

  /** Whether results need to say which agent they are from. */
  get hasSeveralAgents(): boolean {
    return this.qmf.counters.agents !== 1;
  }

  /** Where the console is looking, for a message about finding nothing. */
  get place(): string {
    return `in the domain ${JSON.stringify(this.qmf.domain)} at ${this.bus.address}`;
  }

  /** Disconnects. If agents have failed a command that gives one answer, so does the command. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.qmf.close();
    await this.bus.close();
    if (this.keepsRunning || this.failures.size === 0) return;
    const all = [...this.failures.values()];
    for (const failure of all.slice(0, MOST_REPORTED)) printDiagnostic(failureText(failure));
    const more = all.length - MOST_REPORTED;
    if (more > 0) printDiagnostic(`${more} more did not answer in full`);
    process.exitCode = EXIT.failed;
  }
}

/** A failure in one line that names its agent. */
export function failureText({ agent, error }: AgentFailure): string {
  const text = error.message.includes(agent.name) ? error.message : `${agent}: ${error.message}`;
  return error.code === 'TIMEOUT' ? `${text}; a longer --timeout may help` : text;
}

import { agentWords, canNarrowBy, EVENTS, SEVERITY_WORDS, subjectWord } from '#bus/internal';
import {
  type ClassName,
  type PredicateInput,
  QmfError,
  type QmfEvent,
  QmfQuery,
  SEVERITIES,
  type Severity,
} from '#schema';
import { readSeverity } from '#schema/internal';
import type { Peer } from '../agents/peer.js';
import type { WaitOptions } from '../requests/call.js';
import { classPatterns } from './taps.js';

/** Which events of the fleet to receive. */
export interface EventOptions extends WaitOptions {
  /** A definition, `package:class`, `class` or `package:`. By default, all. */
  readonly class?: ClassName | undefined;
  /** The least severe that is wanted. By default, `debug`. */
  readonly severity?: Severity | undefined;
  /** A predicate over an event's values. */
  readonly where?: PredicateInput | undefined;
}

/** One wish for events: those of the fleet that fit some options, or all those of one agent. */
export class EventFilter {
  readonly query: QmfQuery;
  /** Set once its events are sure to arrive: the time, and the first locate request after it. */
  since: { readonly time: number; readonly locate: number } | undefined;
  private readonly severities: readonly Severity[];

  constructor(
    { severity = 'debug', timeout: _timeout, signal: _signal, ...filters }: EventOptions,
    readonly peer?: Peer,
  ) {
    this.query = new QmfQuery(filters);
    this.severities = SEVERITIES.slice(0, SEVERITIES.indexOf(readSeverity(severity)) + 1);
    if (this.query.schema?.type === '_data') {
      const message = `${this.query.schema.qualifiedName} is not an event class`;
      throw new QmfError('INVALID_ARGUMENT', message);
    }
  }

  get patterns(): string[] {
    const words = this.peer?.profile.signsEvents && agentWords(this.peer.name);
    if (words && canNarrowBy(words)) return [`${EVENTS}.*.*.*.${words}`];
    return classPatterns(EVENTS, this.query.class);
  }

  covers(peer: Peer): boolean {
    return this.peer === undefined || this.peer === peer;
  }

  wants(event: QmfEvent): boolean {
    return this.severities.includes(event.severity) && this.query.evaluate(event);
  }

  /** Whether the events of a stream, which is `package.class.severity`, may be wanted. */
  wantsStream(stream: string): boolean {
    const [packageWord, classWord, severityWord] = stream.split('.');
    const { packageName, className } = this.query.class ?? {};
    return (
      (!packageName || subjectWord(packageName) === packageWord) &&
      (!className || subjectWord(className) === classWord) &&
      this.severities.some((severity) => SEVERITY_WORDS[severity] === severityWord)
    );
  }
}

import { QmfError, type QmfErrorCode } from '#schema';

const CODES: Record<string, QmfErrorCode> = {
  'amqp:not-found': 'NOT_FOUND',
  'amqp:unauthorized-access': 'FORBIDDEN',
  'amqp:resource-limit-exceeded': 'LIMIT_EXCEEDED',
};

/** The error with which a broker closed a link, a session or the connection. */
export function brokerError(error: unknown, otherwise: string): QmfError {
  const { condition = '', description } = (error ?? {}) as {
    condition?: string;
    description?: string;
  };
  const code = Object.hasOwn(CODES, condition) ? CODES[condition] : undefined;
  return new QmfError(code ?? 'DISCONNECTED', description || condition || otherwise);
}

/** An exchange's name is at most 255 bytes, and in an address it ends at the first slash. */
const QMF_EXCHANGE = /^qmf\.[!-.0-~]{1,244}\.(?:topic|direct)$/;

export function isQmfExchange(name: string): boolean {
  return QMF_EXCHANGE.test(name);
}

/** A direct exchange compares whole keys; every other is a topic exchange. */
export function isDirect(exchange: string): boolean {
  return exchange.endsWith('.direct');
}

export function hasWildcard(pattern: string): boolean {
  return pattern.split('.').some((word) => word === '*' || word === '#');
}

/** `*` is one word and `#` any number. Only the last `#` is ever retried, so time is quadratic. */
export function matchesTopic(pattern: readonly string[], words: readonly string[]): boolean {
  let [p, w, hashAt, resumeAt] = [0, 0, -1, 0];
  while (w < words.length) {
    if (pattern[p] === '#') {
      hashAt = p++;
      resumeAt = w;
    } else if (pattern[p] === '*' || pattern[p] === words[w]) {
      p++;
      w++;
    } else if (hashAt >= 0) {
      p = hashAt + 1;
      w = ++resumeAt;
    } else {
      return false;
    }
  }
  while (pattern[p] === '#') p++;
  return p === pattern.length;
}

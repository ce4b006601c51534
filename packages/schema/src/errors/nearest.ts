import { distance } from 'fastest-levenshtein';

const LONGEST_COMPARED = 256;

/** Up to three of `candidates` that `name` may be a misspelling of, the nearest first. */
export function nearestNames(name: string, candidates: Iterable<string>): string[] {
  const wanted = name.slice(0, LONGEST_COMPARED).toLowerCase();
  const tolerance = Math.max(2, Math.floor(wanted.length / 3));
  return [...new Set(candidates)]
    .map((candidate) => {
      const folded = candidate.slice(0, LONGEST_COMPARED).toLowerCase();
      const edits = distance(wanted, folded);
      const isPart = wanted.length >= 3 && folded.includes(wanted);
      return { candidate, edits, isNear: isPart || (edits <= tolerance && edits < wanted.length) };
    })
    .filter(({ isNear }) => isNear)
    .sort((a, b) => a.edits - b.edits)
    .slice(0, 3)
    .map(({ candidate }) => candidate);
}

/** The end of a message about an unknown name: a suggestion, or nothing. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const [nearest] = nearestNames(name, candidates);
  return nearest === undefined ? '' : `; did you mean ${JSON.stringify(nearest)}?`;
}

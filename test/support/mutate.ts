/** Bytes that mean something to a decoder: edges of sizes and signs, and AMQP constructors. */
const TELLING = [
  0x00, 0x01, 0x7f, 0x80, 0xff, 0x40, 0x45, 0xa1, 0xb1, 0xc0, 0xc1, 0xd0, 0xd1, 0xf0,
];
const SIZES = [0, 1, 0xff, 0xffff, 0x7fff_ffff, 0x8000_0000, 0xffff_ffff];

/** How many mutations to try: `QMF_FUZZ_RUNS`, or few enough for every run of the tests. */
export const fuzzRuns = (quick) => Number(process.env.QMF_FUZZ_RUNS) || quick;

/** A function that gives a whole number below its argument, the same series for the same seed. */
function seeded(seed) {
  let state = Math.imul(seed + 1, 0x9e37_79b1) || 1;
  return (below) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * below);
  };
}

function mutate(bytes, random) {
  const at = random(bytes.length);
  const pick = (list) => list[random(list.length)];
  const splice = (removed, added) =>
    Buffer.concat([bytes.subarray(0, at), Buffer.from(added), bytes.subarray(at + removed)]);
  return pick([
    () => splice(1, [bytes[at] ^ (1 << random(8))]),
    () => splice(1, [bytes[at] + pick([-1, 1])]),
    () => splice(1, [random(256)]),
    () => splice(1, [pick(TELLING)]),
    () => splice(4, Buffer.from(pick(SIZES).toString(16).padStart(8, '0'), 'hex')),
    () => splice(0, [pick(TELLING)]),
    () => splice(0, bytes.subarray(random(bytes.length)).subarray(0, random(64))),
    () => splice(1 + random(8), []),
    () => splice(bytes.length, []),
  ])();
}

/** Yields `runs` copies of `bytes`, each with one to three faults. */
export function* mutations(bytes, { seed, runs }) {
  const random = seeded(seed);
  for (let run = 0; run < runs; run++) {
    let mutant = Buffer.from(bytes);
    for (let faults = pickCount(random); faults > 0; faults--) mutant = mutate(mutant, random);
    yield mutant;
  }
}

/** Mostly one, since a single fault gets furthest into a decoder. */
const pickCount = (random) => [1, 1, 1, 2, 3][random(5)];

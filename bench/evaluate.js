// Compares QmfQuery.evaluate with sift and with hand-written code. Build first, then:
//   node bench/evaluate.js
import { pathToFileURL } from 'node:url';
import { QmfData, QmfQuery } from 'qmf/schema';
import sift from 'sift';

const WHERE = 'depth >= 50 and owner == "al" or load < 10';
const SIFT_QUERY = { $or: [{ depth: { $gte: 50 }, owner: 'al' }, { load: { $lt: 10 } }] };
const byHand = ({ depth, owner, load }) => (depth >= 50 && owner === 'al') || load < 10;
const OWNERS = ['al', 'bo', 'cy', 'di'];
const WARM_UP_ROUNDS = 3;

/** The same records in every run, in no order that a branch predictor could learn. */
function makeRecords(count) {
  let state = 1;
  const random = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  return Array.from({ length: count }, (_, index) => ({
    name: `box-${index}`,
    depth: Math.floor(random() * 100),
    owner: OWNERS[Math.floor(random() * OWNERS.length)],
    load: random() * 100,
  }));
}

/** Nanoseconds a record for one pass, whose every verdict is then checked. */
function timePass(name, test, subjects, expected) {
  const verdicts = new Uint8Array(subjects.length);
  const start = process.hrtime.bigint();
  for (let i = 0; i < subjects.length; i++) verdicts[i] = test(subjects[i]) ? 1 : 0;
  const elapsed = Number(process.hrtime.bigint() - start);
  const wrong = verdicts.findIndex((verdict, i) => verdict !== expected[i]);
  if (wrong >= 0) throw new Error(`${name} is wrong about record ${wrong}`);
  return elapsed / subjects.length;
}

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** Runs other questions through both libraries, so that the engine cannot specialise on one. */
function askOtherQuestions(records) {
  const others = records.slice(0, 2000).map((record, i) => ({ [`n${i % 16}`]: i, ...record }));
  for (let n = 0; n < 16; n++) {
    const where = `n${n} >= 5 and n${n} < 900 or name == "box-${n}" or owner == "bo"`;
    const query = new QmfQuery({ where });
    const $or = [{ [`n${n}`]: { $gte: 5, $lt: 900 } }, { name: `box-${n}` }, { owner: 'bo' }];
    const test = sift({ $or });
    if (others.some((record) => query.evaluate(record) !== test(record))) {
      throw new Error(`evaluate and sift disagree about ${where}`);
    }
  }
}

/**
 * Gives the median nanoseconds a record for each contender, and how many times as fast as sift
 * `evaluate` is. The contenders take turns, and a ratio is taken within each round, so a busy
 * machine slows both of its sides. `timesSiftMixed` is that ratio once other queries have run.
 */
export async function benchmarkEvaluate({ count = 100_000, rounds = 21 } = {}) {
  const records = makeRecords(count);
  const expected = records.map((record) => Number(byHand(record)));
  const query = new QmfQuery({ where: WHERE });
  const evaluate = (subject) => query.evaluate(subject);
  const contenders = Object.entries({
    sift: [sift(SIFT_QUERY), records],
    evaluate: [evaluate, records],
    evaluateData: [evaluate, records.map((record) => new QmfData(record))],
    byHand: [byHand, records],
  });
  const round = () =>
    Object.fromEntries(
      contenders.map(([name, [test, subjects]]) => [
        name,
        timePass(name, test, subjects, expected),
      ]),
    );
  const measure = () =>
    Array.from({ length: WARM_UP_ROUNDS + rounds }, round).slice(WARM_UP_ROUNDS);
  const passes = measure();
  askOtherQuestions(records);
  const mixedPasses = measure();
  return {
    count,
    matches: expected.filter(Boolean).length,
    nanoseconds: Object.fromEntries(
      contenders.map(([name]) => [name, median(passes.map((pass) => pass[name]))]),
    ),
    timesSift: median(passes.map((pass) => pass.sift / pass.evaluate)),
    timesSiftOnData: median(passes.map((pass) => pass.sift / pass.evaluateData)),
    timesSiftMixed: median(mixedPasses.map((pass) => pass.sift / pass.evaluate)),
  };
}

if (process.argv[1] && import.meta.url === pathToFileURL(process.argv[1]).href) {
  const { count, matches, nanoseconds, timesSift, timesSiftOnData, timesSiftMixed } =
    await benchmarkEvaluate();
  console.log(`${WHERE}\n${matches} of ${count} records match`);
  for (const [name, time] of Object.entries(nanoseconds)) {
    console.log(`${name.padEnd(14)}${time.toFixed(1).padStart(8)} ns a record`);
  }
  console.log(`evaluate is ${timesSift.toFixed(1)} times as fast as sift on plain records`);
  console.log(`evaluate is ${timesSiftOnData.toFixed(1)} times as fast as sift on QmfData`);
  console.log(`evaluate is ${timesSiftMixed.toFixed(1)} times as fast as sift after other queries`);
}

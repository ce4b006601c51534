// The process of one peer's client.
import { measurements } from './workload.js';

let measure;

export async function connect(peer, ...args) {
  measure = measurements(await (await import(`./${peer}.js`)).client(...args));
}

export const run = (name, ...args) => measure[name](...args);

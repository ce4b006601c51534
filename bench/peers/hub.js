import { startHub } from 'qmf/bus';

export const start = async () => (await startHub({ port: 0 })).url;

export { bytesHeld, cpuTime } from '../harness/statistics.js';

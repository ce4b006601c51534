/// <reference lib="esnext.disposable" preserve="true" />
export { RemoteAgent } from './agents/remote-agent.js';
export { QmfConsole } from './console.js';
export { QmfConsoleData } from './objects/console-data.js';
export type { AgentFailure, QueryResult } from './objects/results.js';
export type { ConsoleCounters, ConsoleLimits, ConsoleOptions } from './options.js';
export type { CallOptions } from './requests/call.js';
export type { ViewChanges } from './views/change-reader.js';
export type { LiveView } from './views/live-view.js';
export type { ConsoleWorkItem, MethodResult, SubscribeParams } from './work/work-items.js';

export type { MemberOptions, TestUser, UserOptions } from './callers.js';
export { checkIsolation } from './isolation/check-isolation.js';
export type { IsolationOptions } from './isolation/options.js';
export type { Gap, IsolationReport, Leak, Persona } from './isolation/report.js';
export { type Mail, type Statement, TestApp, type TestAppOptions } from './test-app.js';
export { type Answer, type Refusal, TestClient } from './test-client.js';
export { TestClock } from './test-clock.js';
export { createDatabase, type TestDatabase } from './test-database.js';

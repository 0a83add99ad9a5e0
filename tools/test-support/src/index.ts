export * from './browser.js';
export * from './databases.js';
export * from './eventually.js';
export * from './listed-grants.js';
export * from './relay.js';
export * from './test-app.js';
export * from './test-client.js';
export * from './streams.js';

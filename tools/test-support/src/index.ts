export * from './browser.js';
export * from './databases.js';
export * from './test-app.js';
export * from './test-client.js';

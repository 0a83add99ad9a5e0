// For sibling packages only. Nothing here is covered by the compatibility promise.
export { Store } from './data/connection/store.js';
export { JobWorker } from './jobs/job-worker.js';

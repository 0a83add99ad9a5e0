import { createRequire } from 'node:module';

// `require` loads thousands of modules a fifth sooner than `import`, which reads each file through the thread pool.
const { serve } = createRequire(import.meta.url)('./serve.js') as typeof import('./serve.js');
await serve();

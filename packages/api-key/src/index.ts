export type { ApiKeyOptions } from './api-key-settings.js';
export { ApiKeyModule } from './api-key.module.js';
export { ApiKey } from './api-key.entity.js';
export { ApiKeyService } from './api-key.service.js';

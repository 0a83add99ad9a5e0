export { BaseModule } from './base.module.js';
export { Language } from './language/language.entity.js';
export { LanguageFixtures } from './language/language.fixtures.js';
export { LanguageNode } from './language/language.node.js';

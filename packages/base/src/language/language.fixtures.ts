import { Fixtures, type Values } from '@lys/core';
import { Language } from './language.entity.js';

export class LanguageFixtures extends Fixtures(Language) {
  rows(): Values<Language>[] {
    return [
      { id: 'en', description: 'English' },
      { id: 'fr', description: 'Français' },
    ];
  }
}

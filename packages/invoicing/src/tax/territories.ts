import { vatPrefixOf } from './vat-numbers.js';

export interface Address {
  readonly countryCode: string;
  readonly postalCode?: string | null;
}

/** Where an address is for VAT. */
export interface Territory {
  /** Its member state, unless it is outside the EU's VAT area. */
  readonly state?: string;
  /** Its key among the rates, if it has one. */
  readonly area?: string;
}

const OUTSIDE: Territory = {};
/** Outside the EU's VAT area, and yet under French VAT. */
const FRENCH_OVERSEAS = ['GP', 'MQ', 'RE'];

/** Parts of a member state that differ from it, by postal code (Directive 2006/112/EC, article 6). The first fits. */
const PARTS: Readonly<Record<string, readonly (readonly [RegExp, Territory])[]>> = {
  // Heligoland and Büsingen
  DE: [[/^(27498|78266)$/, OUTSIDE]],
  // The Canary Islands, Ceuta and Melilla
  ES: [[/^(35|38|51|52)\d{3}$/, OUTSIDE]],
  // Åland
  FI: [[/^22\d{3}$/, OUTSIDE]],
  FR: [
    // Saint-Barthélemy and Saint-Martin
    [/^971(33|50)/, OUTSIDE],
    [/^971/, { area: 'GP' }],
    [/^972/, { area: 'MQ' }],
    [/^974/, { area: 'RE' }],
    [/^(97|98[4-8])/, OUTSIDE],
  ],
  // Mount Athos
  GR: [[/^63086$/, OUTSIDE]],
  // Livigno and Campione d'Italia
  IT: [[/^(23041|22061)$/, OUTSIDE]],
  PT: [
    [/^9[0-4]/, { state: 'PT', area: 'PT-30' }],
    [/^9[5-9]/, { state: 'PT', area: 'PT-20' }],
  ],
};

export function territoryOf({ countryCode, postalCode }: Address): Territory {
  if (FRENCH_OVERSEAS.includes(countryCode)) return { area: countryCode };
  if (!vatPrefixOf(countryCode)) return OUTSIDE;
  const digits = postalCode?.replace(/\D/g, '') ?? '';
  // Monaco counts as France (article 7).
  const state = countryCode === 'MC' ? 'FR' : countryCode;
  return PARTS[state]?.find(([pattern]) => pattern.test(digits))?.[1] ?? { state, area: state };
}

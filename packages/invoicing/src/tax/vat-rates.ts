/** For each country or region, its rate in percent from each day on: `{ FI: { '2024-09-01': 25.5 } }`. */
export type VatRates = Readonly<Record<string, Readonly<Record<string, number>>>>;

const START = '2020-01-01';
const UNCHANGED = {
  ...{ AT: 20, BE: 21, BG: 20, CY: 19, CZ: 21, DK: 25, ES: 21, FR: 20, GR: 24, HR: 25 },
  ...{ HU: 27, IT: 22, LT: 21, LV: 21, MT: 18, NL: 21, PL: 23, PT: 23, SE: 25, SI: 22 },
  ...{ 'PT-30': 22, GP: 8.5, MQ: 8.5, RE: 8.5 },
};

/** The standard rates, as they stood on 23 September 2026. `PT-20` is the Azores, and `PT-30` Madeira. */
export const STANDARD_RATES: VatRates = {
  ...Object.fromEntries(Object.entries(UNCHANGED).map(([area, percent]) => [area, { [START]: percent }])),
  DE: { [START]: 19, '2020-07-01': 16, '2021-01-01': 19 },
  EE: { [START]: 20, '2024-01-01': 22, '2025-07-01': 24 },
  FI: { [START]: 24, '2024-09-01': 25.5 },
  IE: { [START]: 23, '2020-09-01': 21, '2021-03-01': 23 },
  LU: { [START]: 17, '2023-01-01': 16, '2024-01-01': 17 },
  RO: { [START]: 19, '2025-08-01': 21 },
  SK: { [START]: 20, '2025-01-01': 23 },
  'PT-20': { [START]: 18, '2021-07-01': 16 },
};

/** A day before the first has the first's rate. */
export function percentOn(rates: VatRates[string], day: string): number {
  const days = Object.keys(rates).sort();
  return rates[days.findLast((each) => each <= day) ?? days[0] ?? ''] ?? 0;
}

import { withoutFormulas } from '@lys/core';
import { hostileText } from '@lys/test-support';
import fc from 'fast-check';
import { cellFormatOf, codeIn } from '../sheet/cell-formats.js';
import { asLiteral, literalIn, unguarded } from '../sheet/text/csv-notation.js';
import { readDate } from './dates.js';
import { MonthNames } from './month-names.js';
import { readNumber } from './numbers.js';

const RUNS = { seed: 10, numRuns: 3000 };
const dateIn = (text, months = new MonthNames()) =>
  readDate(text, { century: (year) => 2000 + year, months });

/** The readings of damaged texts. Many are still whole, so a parser that refuses everything fails here. */
function readingsOf(read, ...valid) {
  const readings = fc.sample(hostileText(...valid), RUNS).flatMap((text) => read(text).filter(Boolean));
  expect(readings.length).toBeGreaterThan(100);
  return readings;
}

describe('arbitrary bytes in a cell', () => {
  it('are no number, or one in plain notation', () => {
    const numbers = readingsOf(
      readNumber,
      '1.234,50 €',
      '($1,200.00)',
      '1.5e-3',
      "12'000",
      '1,00,000',
      '12,-',
    );
    expect(numbers.filter((number) => !/^-?(0|[1-9]\d*)(\.\d*[1-9])?$/.test(number))).toEqual([]);
  });

  it('are no date, or a day that exists', () => {
    const days = readingsOf(
      dateIn,
      '2028-02-29',
      '31/12/99',
      '3rd of March 2026',
      '20260131',
      'mar. 3 mars 2026 10:00 PM',
    );
    expect(days.filter((day) => !new Date(day).toISOString().startsWith(day))).toEqual([]);
  });

  it("as a number's format never give a code that lacks the number's digits", () => {
    const formats = hostileText(
      'dd/mm/yyyy hh:mm',
      '#,##0.00 [$€-40C];[Red]-0.00',
      '00000',
      '0.0%',
      '"a"\\-@',
    );
    const codes = fc.sample(formats, RUNS).map((format) => cellFormatOf(format, 1900).number(48_271));
    const shown = codes.flatMap((cell) => (cell.kind === 'number' && codeIn(cell)) || []);
    expect(new Set(shown).size).toBeGreaterThan(50);
    expect(shown.filter((code) => !code.replace(/\D/g, '').includes('48271'))).toEqual([]);
  });

  it('come back from the notations of a CSV export', () => {
    const unit = fc.constantFrom(...'=\'" ;\t\n\r-@&a\x01😀', 'CHAR(13)', 'x'.repeat(70));
    fc.assert(
      fc.property(fc.string({ unit, minLength: 1 }), (text) => {
        expect([unguarded(withoutFormulas(text)), literalIn(asLiteral(text))]).toEqual([text, text]);
      }),
      RUNS,
    );
  });
});

describe('what a country writes', () => {
  const LOCALES =
    `en-US en-GB en-IN de-DE de-AT de-CH fr-FR fr-CA es-ES es-MX it-IT nl-NL pt-BR pt-PT ca-ES da-DK nb-NO sv-SE
    fi-FI et-EE lv-LV lt-LT pl-PL cs-CZ sk-SK sl-SI hr-HR hu-HU ro-RO bg-BG ru-RU uk-UA el-GR tr-TR id-ID vi-VN ja-JP zh-CN
    ko-KR he-IL hi-IN ar-EG`.split(/\s+/);
  const unmarked = (text) => text.replace(/\p{DI}/gu, '');

  it.each(LOCALES)('in %s is read as that amount and that day', (locale) => {
    const money = new Intl.NumberFormat(locale, { style: 'currency', currency: 'EUR' });
    for (const amount of [0.05, -7, 12.5, 1234.56, -9_876_543.21])
      expect([money.format(amount), readNumber(unmarked(money.format(amount)))]).toEqual([
        money.format(amount),
        expect.arrayContaining([String(amount)]),
      ]);

    const days = Array.from({ length: 12 }, (_, month) => new Date(Date.UTC(2027, month, 3 + 2 * month)));
    for (const month of ['numeric', 'short', 'long'] as const) {
      const format = new Intl.DateTimeFormat(locale, {
        year: 'numeric',
        month,
        day: 'numeric',
        timeZone: 'UTC',
      });
      const [texts, months] = [days.map((day) => unmarked(format.format(day))), new MonthNames()];
      for (const text of texts) dateIn(text, months);
      expect(
        texts.filter((text, at) => !dateIn(text, months).includes(days[at].toISOString().slice(0, 10))),
      ).toEqual([]);
    }
  });
});

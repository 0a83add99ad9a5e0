import fc from 'fast-check';
import pg from 'pg';
import { parserFor } from './postgres-values.js';

it('reads any time as pg does, in any zone and with any number of decimals', () => {
  const pgs = pg.types.getTypeParser(1184);
  const times = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
  const property = fc.property(
    times,
    fc.constantFrom('', '45'),
    fc.constantFrom('+00', '+00', '-05:30'),
    (time, micros, zone) => {
      const text = (time.toISOString().replace('T', ' ').slice(0, -1) + micros).replace(/\.?0*$/, '') + zone;
      expect(parserFor(1184)(text)).toEqual(pgs(text));
    },
  );
  fc.assert(property, { seed: 9, numRuns: 2000 });
});

it.each([
  [1184, '0044-03-15 12:00:00+00:09:21 BC'],
  [1184, '12030-01-31 23:59:59.999999+05:45'],
  [1184, 'infinity'],
  [1184, '-infinity'],
  [1114, '2030-01-31 12:00:00.25'],
  [701, '-Infinity'],
  [3802, '{"a": [1, null]}'],
])('reads the type %d and the value %s as pg does', (type, text) => {
  expect(parserFor(type)(text)).toEqual(pg.types.getTypeParser(type)(text));
});

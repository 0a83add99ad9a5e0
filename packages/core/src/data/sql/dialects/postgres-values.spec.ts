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
      expect(parserFor(1184, pgs)(text)).toEqual(pgs(text));
    },
  );
  fc.assert(property, { seed: 9, numRuns: 2000 });
});

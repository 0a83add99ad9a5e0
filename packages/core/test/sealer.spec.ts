import { Sealer } from '@lys/core';
import { SECRET, TestApp } from '@lys/test-support';
import fc from 'fast-check';

describe('a sealed text', () => {
  let sealer;

  beforeAll(async () => {
    sealer = (await TestApp.start()).get(Sealer);
  });

  it('opens as it was, for its own purpose only, and not once a bit is changed or cut', () => {
    const property = fc.property(fc.string({ unit: 'binary' }), fc.nat(), (text, position) => {
      const sealed = sealer.seal('one', text);
      const bytes = Buffer.from(sealed, 'base64url');
      const cut = bytes.subarray(0, position % bytes.length).toString('base64url');
      bytes[position % bytes.length] ^= 1;
      const attempts = [
        ['one', sealed],
        ['two', sealed],
        ['one', cut],
        ['one', bytes.toString('base64url')],
      ];
      expect(attempts.map((attempt) => sealer.open(...attempt))).toEqual([
        text,
        undefined,
        undefined,
        undefined,
      ]);
    });
    fc.assert(property, { seed: 5 });
  });

  it('outlives a rotation of the secret while the earlier one is kept', async () => {
    const rotated = async (previousSecrets) =>
      (await TestApp.start({ lys: { secret: 'x'.repeat(32), previousSecrets } })).get(Sealer);
    const sealed = sealer.seal('one', 'text');
    expect([(await rotated([SECRET])).open('one', sealed), (await rotated([])).open('one', sealed)]).toEqual([
      'text',
      undefined,
    ]);
  });
});

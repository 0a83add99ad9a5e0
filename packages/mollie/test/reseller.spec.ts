import { serveOnLoopback } from '@lys/test-support';
import fc from 'fast-check';
import { createHmac } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { ResellerClient, ResultCode } from '../src/reseller/index.js';

const account = { partnerId: 1234, profileKey: 'KEY', secret: 'Se3cret' };
const xml = (code, more = '') =>
  `<?xml version="1.0"?><response version="v1"><success>${code === 10}</success><resultcode>${code}</resultcode><resultmessage>R &amp; D</resultmessage>${more}</response>`;

// Byte by byte, and so unlike the client's way.
const escape = (value) =>
  [...Buffer.from(value)]
    .map((byte) =>
      /[\w.~-]/.test(String.fromCharCode(byte))
        ? String.fromCharCode(byte)
        : `%${byte.toString(16).toUpperCase().padStart(2, '0')}`,
    )
    .join('');

describe('the reseller client', () => {
  let baseUrl, received, reply;
  const call = (parameters?, options?) =>
    new ResellerClient({ ...account, baseUrl, ...options }).call('account-valid', parameters);

  beforeAll(async () => {
    baseUrl = await serveOnLoopback(async (request, response) => {
      const { signature, ...signed } = (received = Object.fromEntries(
        new URLSearchParams(await text(request)),
      ));
      const query = Object.keys(signed)
        .sort()
        .map((name) => `${name}=${escape(signed[name])}`);
      const expected = createHmac('sha1', 'SE3CRET')
        .update(`${request.url}?${query.join('&')}`)
        .digest('hex');
      if (reply) reply(response);
      else
        response.end(
          xml(
            signature === expected && request.url === '/api/reseller/v1/account-valid' ? 10 : 27,
            '<partner_id>00123</partner_id>',
          ),
        );
    });
  });
  beforeEach(() => (reply = undefined));

  it('signs a call, and reads its reply as text', async () => {
    expect(await call({ username: 'Jan de Vries', left: undefined })).toEqual({
      success: true,
      code: 10,
      result: 'DONE',
      message: 'R & D',
      data: { partner_id: '00123' },
    });
    expect(Object.keys(received).sort()).toEqual([
      'partner_id',
      'profile_key',
      'signature',
      'timestamp',
      'username',
    ]);
    expect(Math.abs(received.timestamp - Date.now() / 1000)).toBeLessThan(60);
  });

  it('signs any text', async () => {
    const anyText = fc.oneof(fc.string(), fc.string({ unit: 'grapheme' }));
    const signs = fc.asyncProperty(anyText, async (address) => {
      expect([(await call({ zipcode: 1, address })).result, received.address]).toEqual(['DONE', address]);
    });
    await fc.assert(signs, { seed: 1 });
  });

  it('gives a refusal as a typed result', async () => {
    expect(await call({}, { secret: 'WRONG' })).toMatchObject({
      success: false,
      code: ResultCode.BAD_SIGNATURE,
      result: 'BAD_SIGNATURE',
    });
    reply = (response) => response.writeHead(400).end(xml(44));
    expect(await call()).toMatchObject({ success: false, code: 44, result: 'OTHER' });
  });

  it.each(['', '<html>Bad gateway</html>', xml(10).slice(0, -20), '{}'])(
    'throws on the reply %j',
    async (body) => {
      reply = (response) => response.writeHead(502).end(body);
      await expect(call()).rejects.toThrow('HTTP 502, and no result code');
    },
  );

  it('gives up on a stall, and refuses what it cannot send', async () => {
    reply = () => undefined;
    await expect(call({}, { timeoutSeconds: 0.05 })).rejects.toMatchObject({ name: 'TimeoutError' });
    await expect(call({ name: '\ud800' })).rejects.toThrow('not valid Unicode');
    await expect(new ResellerClient({ ...account, baseUrl }).call('../x')).rejects.toThrow(
      'A method is named',
    );
    expect(() => call({}, { secret: '' })).toThrow('needs secret');
  });
});

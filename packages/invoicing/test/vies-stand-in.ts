import { whenFileEnds } from '@lys/test-support';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

/** Answers as VIES's `check-vat-number` does. It knows every number but those in `unknown`. */
export async function startVies() {
  const vies = { url: '', requests: [], unknown: new Set(), fault: undefined };
  const server = createServer(async (request, response) => {
    const asked = await json(request);
    vies.requests.push(asked);
    const { countryCode, vatNumber, requesterMemberStateCode, requesterNumber } = asked;
    if (vies.fault === 'silence') return;
    if (vies.fault === 'page') return void response.writeHead(503).end('<html>Maintenance</html>');
    const error =
      vies.fault ??
      (vies.unknown.has(requesterMemberStateCode + requesterNumber) && 'INVALID_REQUESTER_INFO');
    const answer = {
      ...{ countryCode, vatNumber, requestDate: new Date().toISOString(), name: '---', address: '---' },
      valid: !vies.unknown.has(countryCode + vatNumber),
      requestIdentifier: requesterNumber ? `WAPI${vies.requests.length}` : '',
    };
    response.writeHead(200, { 'content-type': 'application/json' });
    response.end(JSON.stringify(error ? { actionSucceed: false, errorWrappers: [{ error }] } : answer));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  whenFileEnds(() => new Promise((resolve) => (server.close(resolve), server.closeAllConnections())));
  return Object.assign(vies, { url: `http://127.0.0.1:${server.address().port}/check-vat-number` });
}

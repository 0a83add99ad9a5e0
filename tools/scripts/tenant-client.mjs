import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { TestClient } from '@lys/testing';
import { PASSWORD } from './tenants.mjs';

const mutation = (name, input, fields) =>
  `mutation ($inputs: ${input}!) { ${name}(inputs: $inputs) { ${fields} } }`;
let serial = 0;

/** A tenant's member, with an address and connections of their own. It costs little, as it shares the server's cores. */
export class TenantClient {
  #agent = new Agent({ keepAlive: true });

  constructor(url, tenant, address) {
    Object.assign(this, { url, tenant, address });
  }

  async signIn() {
    const client = await new TestClient(this.url).signIn(this.tenant.email, PASSWORD);
    this.token = client.cookies.get('access_token');
    return this;
  }

  /** Throws an error whose message is the code. */
  async ask(query, variables, { isSignedOut, signal } = {}) {
    const headers = {
      'content-type': 'application/json',
      ...this.headers,
      ...(!isSignedOut && { authorization: `Bearer ${this.token}` }),
    };
    const body = JSON.stringify({ query, variables });
    const { data, errors } = JSON.parse(
      await this.#send('/graphql', { method: 'POST', headers, signal }, body),
    );
    if (errors) throw new Error(errors[0].message);
    return Object.values(data)[0];
  }

  login(login, password) {
    const inputs = { login, password };
    return this.ask(mutation('login', 'LoginInput', 'success'), { inputs }, { isSignedOut: true });
  }

  requestReset(email) {
    const query = mutation('requestPasswordReset', 'RequestPasswordResetInput', '__typename');
    return this.ask(query, { inputs: { email } }, { isSignedOut: true });
  }

  /** Uploads a file, and waits for its import to end. `onRows` is told of each step. */
  async import(rows, { pollMs, signal, onRows }) {
    const [prefix, typeId] = [`N${++serial}-`, 'PRODUCTS'];
    const lines = Array.from({ length: rows }, (_, row) => `${prefix}${row},Imported,1.50,BOOKS`);
    const body = ['sku,name,price,category', ...lines].join('\n');
    const { presignedUrl, objectKey } = await this.ask(
      mutation('requestFileUpload', 'RequestFileUploadInput', 'presignedUrl objectKey'),
      { inputs: { name: 'products.csv', size: body.length, mimeType: 'text/csv', typeId } },
    );
    const { pathname, search } = new URL(presignedUrl);
    await this.#send(pathname + search, { method: 'PUT' }, body);
    const file = await this.ask(mutation('confirmFileUpload', 'ConfirmFileUploadInput', 'id'), {
      inputs: { objectKey },
    });
    const started = await this.ask(mutation('startFileImport', 'StartFileImportInput', 'id'), {
      inputs: { storedFileId: file.id, typeId },
    });
    for (let done = 0; !signal?.aborted;) {
      await sleep(pollMs);
      const state = await this.ask(
        'query ($id: ID!) { fileImport(id: $id) { statusId successRows } }',
        started,
      );
      onRows?.(state.successRows - done);
      done = state.successRows;
      if (state.statusId === 'COMPLETED' && done === rows) return;
      if (/COMPLETED|FAILED/.test(state.statusId))
        throw new Error(`An import ended as ${JSON.stringify(state)}`);
    }
  }

  #send(path, { headers, ...options }, body) {
    return new Promise((resolve, reject) => {
      const all = { ...headers, 'x-forwarded-for': this.address };
      request(this.url + path, { ...options, agent: this.#agent, headers: all }, (response) =>
        response.toArray().then((chunks) => resolve(Buffer.concat(chunks).toString()), reject),
      )
        .on('error', reject)
        .end(body);
    });
  }
}

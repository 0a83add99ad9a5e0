import { setTimeout as sleep } from 'node:timers/promises';
import { TestClient } from '@lys/testing';
import { until } from '../servers/program.mjs';
import { PASSWORD } from '../scripts/tenants.mjs';

const WRITERS_PER_TENANT = 4;
const IMPORTED_ROWS = 1500;
const mutation = (name, input, fields) =>
  `mutation ($inputs: ${input}!) { ${name}(inputs: $inputs) { ${fields} } }`;
const CREATE = mutation('createProduct', 'CreateProductInput', 'id');
const UPDATE =
  'mutation ($id: ID!, $price: Decimal) { updateProduct(id: $id, inputs: { price: $price }) { id } }';
const DELETE = 'mutation ($id: ID!) { deleteProduct(id: $id) { succeed } }';
const GET = 'query ($id: ID!) { product(id: $id) { price } }';
const PAGE =
  '{ allProducts(first: 20, orderBy: { createdAt: false }) { edges { node { name category { code } } } } }';
const IMPORT = 'query ($id: ID!) { fileImport(id: $id) { statusId successRows failure } }';

/** Members of several tenants who write, read, try each other's rows, and import files through jobs. */
export class Load {
  #running = true;
  #serial = 0;
  #loops = [];
  #lastImportStart = -1;
  /** By tenant, a product that it has made. */
  #known = new Map();

  constructor(balancer, ledger, tenants) {
    Object.assign(this, { balancer, ledger, tenants });
  }

  static async start(balancer, ledger, tenants) {
    for (const tenant of tenants) {
      const client = await new TestClient(`http://127.0.0.1:${balancer.ports[0]}`).signIn(
        tenant.email,
        PASSWORD,
      );
      tenant.token = client.cookies.get('access_token');
    }
    const load = new Load(balancer, ledger, tenants);
    for (const tenant of tenants)
      for (let writer = 0; writer < WRITERS_PER_TENANT; writer++) load.#repeat(() => load.#work(tenant));
    for (const tenant of tenants.slice(0, 2)) load.#repeat(() => load.#import(tenant));
    return load;
  }

  /** Resolves once each instance has taken several writes at once, so that no one connection answers for its pool. */
  async written() {
    const takesWrites = async (port) =>
      (await Promise.all(this.tenants.map((tenant) => this.#create(tenant, port)))).every(Boolean);
    for (const port of this.balancer.ports) await until('a write', () => takesWrites(port));
  }

  /** Resolves once an import has gone from its start to its end. */
  importedSince(time) {
    return until('an import', () => this.#lastImportStart > time);
  }

  /** Waits for the imports that have begun. */
  stop() {
    this.#running = false;
    return Promise.all(this.#loops);
  }

  #repeat(step) {
    const loop = async () => {
      while (this.#running) await Promise.all([step(), sleep(150)]);
    };
    this.#loops.push(loop());
  }

  async #create(tenant, port) {
    const inputs = { sku: `P${++this.#serial}`, name: tenant.name, price: '1.00', categoryId: 'BOOKS' };
    const product = this.ledger.product(tenant, inputs.sku);
    const answer = await this.balancer.ask(tenant, CREATE, { inputs }, { port });
    product.wrote(inputs.price, answer);
    if (answer) this.#known.set(tenant, answer.value.id);
    return answer && { product, id: answer.value.id };
  }

  async #work(tenant) {
    const ask = (...request) => this.balancer.ask(tenant, ...request);
    const { product, id } = (await this.#create(tenant)) ?? {};
    if (!product) return;
    const turn = ++this.#serial;
    if (turn % 2) product.wrote(`${turn}.00`, await ask(UPDATE, { id, price: `${turn}.00` }));
    const read = await ask(GET, { id });
    if (read) product.read(read.value.price);

    const { edges = [] } = (await ask(PAGE))?.value ?? {};
    if (edges.some(({ node }) => node.name !== tenant.name))
      this.ledger.breach(`${tenant.name} listed another's product.`);
    const foreign = this.#known.get(this.tenants.at(this.tenants.indexOf(tenant) - 1));
    const trespass =
      foreign &&
      (await ask([GET, UPDATE, DELETE][turn % 3], { id: foreign, price: '0' }, { expected: ['NOT_FOUND'] }));
    if (trespass) this.ledger.counts.trespasses++;
    if (trespass?.value) this.ledger.breach(`${tenant.name} reached another's product.`);
    if (turn % 5 === 0) product.wrote(undefined, await ask(DELETE, { id }));
  }

  async #import(tenant) {
    const ask = async (...request) => (await this.balancer.ask(tenant, ...request))?.value;
    const [prefix, typeId] = [`I${++this.#serial}-`, 'PRODUCTS'];
    const rows = Array.from(
      { length: IMPORTED_ROWS },
      (_, row) => `${prefix}${row},${tenant.name},1.50,BOOKS`,
    );
    const body = ['sku,name,price,category', ...rows].join('\n');
    const file = { name: 'products.csv', size: body.length, mimeType: 'text/csv', typeId };
    const { presignedUrl, objectKey } =
      (await ask(mutation('requestFileUpload', 'RequestFileUploadInput', 'presignedUrl objectKey'), {
        inputs: file,
      })) ?? {};
    if (!presignedUrl) return;
    const { pathname, search } = new URL(presignedUrl);
    if ((await this.balancer.send(pathname + search, { method: 'PUT', body }))?.status !== 200) return;
    const stored = await ask(mutation('confirmFileUpload', 'ConfirmFileUploadInput', 'id'), {
      inputs: { objectKey },
    });
    const startedAt = performance.now();
    const started =
      stored &&
      (await ask(mutation('startFileImport', 'StartFileImportInput', 'id'), {
        inputs: { storedFileId: stored.id, typeId },
      }));
    if (!started) return;
    this.ledger.imported(prefix, IMPORTED_ROWS);

    let state;
    await until(
      'an import to end',
      async () => /COMPLETED|FAILED/.test((state = await ask(IMPORT, started))?.statusId),
      120,
    );
    if (state.successRows !== IMPORTED_ROWS)
      this.ledger.breach(`An import ended as ${JSON.stringify(state)}`);
    this.#lastImportStart = Math.max(this.#lastImportStart, startedAt);
  }
}

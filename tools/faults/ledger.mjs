/** What the clients have been told, to hold against the database at the end. */
export class Ledger {
  breaches = [];
  counts = { answered: 0, refused: 0, writes: 0, trespasses: 0 };
  longestMs = 0;
  lastRefusal;
  #products = new Map();
  #imports = new Map();

  breach(what) {
    this.breaches.push(what);
  }

  /** Its price may be the last acknowledged, or that of a later write that got no answer. Undefined is no row. */
  product(tenant, sku) {
    let prices = [undefined];
    const product = {
      wrote: (price, acknowledged) => {
        prices = acknowledged ? [price] : [...prices, price];
        if (acknowledged) this.counts.writes++;
      },
      read: (price) => {
        if (!prices.includes(price))
          this.breach(`${sku} of ${tenant.name} is at ${price}, and should be at ${prices}.`);
      },
    };
    this.#products.set(sku, product);
    return product;
  }

  imported(prefix, rows) {
    this.#imports.set(prefix, rows);
  }

  async audit(query) {
    const rows = await query(
      `SELECT sku, p.name, c.name AS client, CAST(price AS text) AS price FROM product p JOIN client c ON c.id = p.client_id WHERE sku LIKE 'P%' OR sku LIKE 'I%'`,
    );
    const [prices, sizes] = [new Map(), new Map()];
    for (const { sku, name, client, price } of rows) {
      if (name !== client) this.breach(`${sku} of ${name} is stored under ${client}.`);
      // SQLite stores cents.
      prices.set(sku, price.includes('.') ? price : (price / 100).toFixed(2));
      const prefix = sku.replace(/\d+$/, '');
      sizes.set(prefix, (sizes.get(prefix) ?? 0) + 1);
    }
    for (const [sku, product] of this.#products) product.read(prices.get(sku));
    for (const [prefix, size] of this.#imports)
      if (sizes.get(prefix) !== size)
        this.breach(`The import ${prefix} stored ${sizes.get(prefix)} rows of ${size}.`);
  }

  summary() {
    const { answered, refused, writes, trespasses } = this.counts;
    return [
      `${answered + refused} requests, of which ${refused} failed. The longest took ${(this.longestMs / 1000).toFixed(1)} s.`,
      `${writes} acknowledged writes, ${this.#imports.size} imports, and ${trespasses} tries at another tenant's rows.`,
      ...this.breaches.slice(0, 20),
      `Broken promises: ${this.breaches.length}`,
    ].join('\n');
  }
}

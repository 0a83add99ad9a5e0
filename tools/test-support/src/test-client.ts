/* eslint-disable @typescript-eslint/no-explicit-any -- tests read responses of every shape */

export interface Answer {
  readonly status: number;
  readonly headers: Headers;
  readonly data?: any;
  readonly errors?: any[];
}

const INPUT_TYPES: Record<string, string> = {
  updateSuperUserEmail: 'UpdateUserEmailInput',
  updateSuperUserPrivateData: 'UpdateUserPrivateDataInput',
};

function valueOf(operation: string, { data, errors }: Answer): any {
  if (errors) throw new Error(`${operation}\nfailed: ${JSON.stringify(errors, null, 2)}`);
  return Object.values(data)[0];
}

/** A GraphQL client over HTTP that keeps cookies, and returns the XSRF token, as a front end does. */
export class TestClient {
  readonly cookies = new Map<string, string>();

  constructor(
    readonly url: string,
    readonly headers: Record<string, string> = {},
  ) {}

  async fetch(
    path: string,
    init: RequestInit & { headers?: Record<string, string> } = {},
  ): Promise<Response> {
    const cookie = [...this.cookies].map(([name, value]) => `${name}=${value}`).join('; ');
    const xsrf = this.cookies.get('XSRF-TOKEN');
    const headers = {
      ...(cookie && { cookie }),
      ...(xsrf && { 'x-xsrf-token': xsrf }),
      ...this.headers,
      ...init.headers,
    };
    const response = await fetch(this.url + path, { redirect: 'manual', ...init, headers });
    for (const line of response.headers.getSetCookie()) {
      const [, name = '', value = ''] = /^([^=]+)=([^;]*)/.exec(line) ?? [];
      if (value) this.cookies.set(name, value);
      else this.cookies.delete(name);
    }
    return response;
  }

  async send(query: string, variables?: object, headers?: Record<string, string>): Promise<Answer> {
    const response = await this.fetch('/graphql', {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify({ query, variables }),
    });
    return { status: response.status, headers: response.headers, ...JSON.parse(await response.text()) };
  }

  /** The value of the operation's first field. Throws on any error. */
  async get(query: string, variables?: object): Promise<any> {
    return valueOf(query, await this.send(query, variables));
  }

  /** The nodes of the operation's first field, a connection. */
  async nodes(query: string, variables?: object): Promise<any[]> {
    return (await this.get(query, variables)).edges.map((edge: any) => edge.node);
  }

  /** The first error's extensions. Throws if there is none. */
  async error(query: string, variables?: object): Promise<any> {
    const { data, errors } = await this.send(query, variables);
    if (!errors) throw new Error(`${query}\nshould have failed, but gave: ${JSON.stringify(data)}`);
    return errors[0].extensions;
  }

  /** The first error's code, or `OK`. */
  async code(query: string, variables?: object): Promise<string> {
    return (await this.send(query, variables)).errors?.[0].message ?? 'OK';
  }

  /** Calls a mutation as the contract has it: `inputs`, typed after the mutation unless told otherwise, and any `id`. */
  mutate(
    name: string,
    { id, ...inputs }: Record<string, unknown>,
    fields = '__typename',
    type = `${name[0]?.toUpperCase()}${name.slice(1)}Input`,
  ): Promise<Answer> {
    const parts = [
      ...(id === undefined ? [] : [['id', 'ID!']]),
      ...(Object.keys(inputs).length > 0 ? [['inputs', `${INPUT_TYPES[name] ?? type}!`]] : []),
    ];
    const idName = name === 'anonymizeUser' ? 'userId' : 'id';
    const declared = parts.map(([variable, itsType]) => `$${variable}: ${itsType}`).join(', ');
    const passed = parts
      .map(([variable]) => `${variable === 'id' ? idName : variable}: $${variable}`)
      .join(', ');
    return this.send(`mutation (${declared}) { ${name}(${passed}) { ${fields} } }`, { id, inputs });
  }

  /** `mutate`, giving the result. Throws on any error. */
  async do(...call: Parameters<TestClient['mutate']>): Promise<any> {
    return valueOf(call[0], await this.mutate(...call));
  }

  /** `mutate`, giving the first error's code, or `OK`. */
  async try(...call: Parameters<TestClient['mutate']>): Promise<string> {
    return (await this.mutate(...call)).errors?.[0].message ?? 'OK';
  }

  async signIn(login: string, password: string): Promise<this> {
    await this.get('mutation ($inputs: LoginInput!) { login(inputs: $inputs) { success } }', {
      inputs: { login, password },
    });
    return this;
  }

  /** Another browser tab, or a thief: the same cookies, kept apart from now on. */
  copy(): TestClient {
    const copy = new TestClient(this.url, this.headers);
    for (const [name, value] of this.cookies) copy.cookies.set(name, value);
    return copy;
  }
}

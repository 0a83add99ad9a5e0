import type { FieldProblem } from '@lys/core';

/** An error's `extensions`. */
export interface Refusal {
  readonly code: string;
  readonly detail: string;
  readonly requestId: string;
  readonly fields?: readonly FieldProblem[];
}

type Fields = Record<string, unknown>;

/** A whole response to a GraphQL operation. */
export interface Answer<Data = Fields> {
  readonly status: number;
  readonly headers: Headers;
  readonly data?: Data | null;
  readonly errors?: readonly {
    readonly message: string;
    readonly path?: readonly (string | number)[];
    readonly extensions: Refusal;
  }[];
}

/** A GraphQL client over HTTP that keeps cookies, and returns the XSRF token, as a front end does. */
export class TestClient {
  readonly cookies = new Map<string, string>();

  constructor(
    readonly url: string,
    readonly headers: Record<string, string> = {},
    private readonly path = '/graphql',
  ) {}

  /** @internal */
  get socketUrl(): string {
    return this.url.replace(/^http/, 'ws') + this.path;
  }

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

  async send<Data = Fields>(
    query: string,
    variables?: object,
    headers?: Record<string, string>,
  ): Promise<Answer<Data>> {
    const response = await this.fetch(this.path, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify({ query, variables }),
    });
    // The runner's own JSON makes objects that its strict comparisons accept.
    return {
      status: response.status,
      headers: response.headers,
      ...(JSON.parse(await response.text()) as object),
    };
  }

  /** The value of the operation's first field. Throws on any error. */
  async get<Value = Fields>(query: string, variables?: object): Promise<Value> {
    const { data, errors } = await this.send(query, variables);
    if (errors) throw new Error(`${query}\nfailed: ${JSON.stringify(errors, null, 2)}`);
    return Object.values(data ?? {})[0] as Value;
  }

  /** The nodes of the operation's first field, a connection. */
  async nodes<Node = Fields>(query: string, variables?: object): Promise<Node[]> {
    return (await this.get<{ edges: { node: Node }[] }>(query, variables)).edges.map(({ node }) => node);
  }

  /** The first error. Throws if there is none. */
  async error(query: string, variables?: object): Promise<Refusal> {
    const { data, errors: [error] = [] } = await this.send(query, variables);
    if (!error) throw new Error(`${query}\nshould have failed, but gave: ${JSON.stringify(data)}`);
    return error.extensions;
  }

  /** The first error's code, or `OK`. */
  async code(query: string, variables?: object): Promise<string> {
    return (await this.send(query, variables)).errors?.[0]?.message ?? 'OK';
  }

  /** With a password, through `login`. */
  async signIn(login: string, password: string): Promise<this> {
    await this.get('mutation ($inputs: LoginInput!) { login(inputs: $inputs) { success } }', {
      inputs: { login, password },
    });
    return this;
  }
}

import { connect, createServer } from 'node:net';

/** An address that leads to one server and then to another, as a name in DNS does: open connections stay where they are. */
export class Endpoint {
  static async of(server) {
    const endpoint = Object.assign(new Endpoint(), { server });
    const relay = createServer({ noDelay: true }, (client) => {
      const upstream = connect({ port: endpoint.server.port, host: '127.0.0.1', noDelay: true });
      for (const socket of [client, upstream])
        socket.on('error', () => (client.destroy(), upstream.destroy()));
      client.pipe(upstream).pipe(client);
    });
    await new Promise((resolve) => relay.listen(0, '127.0.0.1', resolve));
    const url = Object.assign(new URL(server.url), { port: relay.address().port }).href;
    return Object.assign(endpoint, { url });
  }
}

// PostGraphile 5 with row-level security, on Node's own HTTP server, with verified tokens cached.
import { createServer } from 'node:http';
import { createVerifier } from 'fast-jwt';
import { postgraphile } from 'postgraphile';
import { makePgService } from 'postgraphile/adaptors/pg';
import { grafserv } from 'postgraphile/grafserv/node';
import { PostGraphileAmberPreset } from 'postgraphile/presets/amber';
import { makeV4Preset } from 'postgraphile/presets/v4';

const verify = createVerifier({ key: process.env.SECRET_KEY, algorithms: ['HS256'], cache: true });
const instance = postgraphile({
  // The second keeps the name `id` for a row's own id.
  extends: [PostGraphileAmberPreset, makeV4Preset({ graphiql: false, ignoreRBAC: true })],
  pgServices: [
    makePgService({ connectionString: process.env.DATABASE_URL, schemas: ['public'], pubsub: false }),
  ],
  grafast: {
    context: ({ node }) => ({
      pgSettings: {
        role: process.env.VISITOR_ROLE,
        'jwt.claims.client_id': verify(node.req.headers.authorization.slice('Bearer '.length)).clientId,
      },
    }),
  },
});
await instance.getSchema();
const server = createServer();
await instance.createServ(grafserv).addTo(server);
server.listen(0, '127.0.0.1', () => process.send(`http://127.0.0.1:${server.address().port}`));

import { randomBytes } from 'node:crypto';
import type { AiOptions, ModelOptions } from '@lys/ai';
import type { BaseOptions } from '@lys/base';
import { BootError, type LysOptions } from '@lys/core';
import type { FileManagementOptions } from '@lys/file-management';
import type { LegalOptions } from '@lys/legal';
import type { SsoOptions } from '@lys/sso';
import type { UserAuthOptions } from '@lys/user-auth';
import type { WebhookOptions } from '@lys/webhook';
import { playgroundTabs } from './demo/playground-tabs.js';

export interface Settings {
  readonly host: string;
  readonly port: number;
  readonly demoPassword: string;
  /** One half of the split demo. Without it, the whole. */
  readonly service?: 'auth' | 'catalog';
  readonly lys: LysOptions;
  readonly base?: BaseOptions;
  readonly users?: UserAuthOptions;
  readonly files?: FileManagementOptions;
  readonly webhooks?: WebhookOptions;
  readonly sso?: SsoOptions;
  readonly legal?: LegalOptions;
  readonly mollieApiKey?: string;
  readonly viesUrl?: string;
  readonly ai?: AiOptions;
}

/** The catalog service's types that have a getter. */
const CATALOG_NODES = ['ProductNode', 'StoredFileNode', 'FileImportNode'];

/** Reads the environment's variables. Lys validates its own options. */
export function readSettings(variables: NodeJS.ProcessEnv): Settings {
  const text = (name: string): string | undefined => variables[name]?.trim() || undefined;
  const number = (name: string): number | undefined => (text(name) ? Number(text(name)) : undefined);
  const port = number('PORT') ?? 8000;
  if (!Number.isInteger(port) || port < 0 || port > 65535)
    throw new BootError(['PORT must be a number from 0 to 65535.']);

  const service = text('SERVICE');
  if (service !== undefined && service !== 'auth' && service !== 'catalog')
    throw new BootError(['SERVICE must be auth or catalog.']);
  const authUrl = service === 'catalog' ? text('AUTH_URL') : undefined;
  if (service === 'catalog' && !authUrl)
    throw new BootError(["The catalog service needs AUTH_URL, the auth service's GraphQL URL."]);
  const catalogUrl = service === 'auth' ? text('CATALOG_URL') : undefined;
  const runJobs = text('RUN_JOBS') ?? 'true';
  if (runJobs !== 'true' && runJobs !== 'false') throw new BootError(['RUN_JOBS must be true or false.']);

  const [bucket, endpoint] = [text('S3_BUCKET'), text('S3_ENDPOINT')];
  if (endpoint && !bucket) throw new BootError(['S3_ENDPOINT needs S3_BUCKET.']);

  // An empty ENVIRONMENT is a deployment's mistake, and must not mean dev.
  const environment = variables.ENVIRONMENT?.trim() ?? 'dev';
  const isDev = environment === 'dev';
  const demoPassword =
    text('DEMO_PASSWORD') ?? (isDev ? 'catalog-demo-1' : `demo-1-${randomBytes(9).toString('hex')}`);
  const frontUrl = text('FRONT_URL') ?? 'http://localhost:3000';
  return {
    host: text('HOST') ?? '127.0.0.1',
    port,
    demoPassword,
    service,
    base: { smtpUrl: text('SMTP_URL'), emailFrom: text('EMAIL_FROM') },
    users: {
      cookies: { domain: text('COOKIE_DOMAIN') },
      keepNotificationsDays: 365,
      knownBrowsers: true,
      selfService: true,
    },
    files: bucket ? { s3: { bucket, endpoint, region: text('AWS_REGION') ?? 'us-east-1' } } : {},
    webhooks: { allowAddresses: text('WEBHOOK_ALLOW_ADDRESSES')?.split(/\s*,\s*/) },
    sso: ssoOptions(text),
    legal: { documents: { TERMS_OF_USE: samples('terms'), PRIVACY_POLICY: samples('privacy') } },
    mollieApiKey: text('MOLLIE_API_KEY'),
    viesUrl: text('VIES_URL'),
    ai: aiOptions(text),
    lys: {
      environment,
      secret: text('SECRET_KEY'),
      dataDir: text('DATA_DIR'),
      database: { url: text('DATABASE_URL'), migrateCommand: 'npm run migrate' },
      redisUrl: text('REDIS_URL'),
      jobs: { inApi: runJobs === 'true' },
      keepWriteAuditDays: 730,
      serviceName: service,
      ...(authUrl && { services: { auth: authUrl }, authService: 'auth' }),
      ...(catalogUrl && { services: { catalog: catalogUrl } }),
      trustProxy: number('TRUSTED_PROXIES'),
      publicUrl: text('PUBLIC_URL'),
      frontUrl,
      rateLimitPerMinute: number('RATE_LIMIT_PER_MINUTE'),
      // The password also opens the super user's account, so only dev puts it in the page.
      graphql: {
        playgroundTabs: playgroundTabs(isDev ? demoPassword : '', frontUrl),
        federation: service && {
          nullableQueries: true,
          ...(catalogUrl && { remoteNodes: { catalog: CATALOG_NODES } }),
        },
      },
    },
  };
}

function samples(name: string): Record<string, URL> {
  const fileIn = (language: string): URL => new URL(`../legal/${name}.${language}.md`, import.meta.url);
  return { en: fileIn('en'), fr: fileIn('fr') };
}

function ssoOptions(text: (name: string) => string | undefined): SsoOptions {
  const [issuer, clientId, clientSecret] = ['SSO_ISSUER', 'SSO_CLIENT_ID', 'SSO_CLIENT_SECRET'].map(text);
  const provider = issuer && clientId && clientSecret ? { issuer, clientId, clientSecret } : undefined;
  if (!provider && (issuer ?? clientId ?? clientSecret))
    throw new BootError(['Set all of SSO_ISSUER, SSO_CLIENT_ID and SSO_CLIENT_SECRET, or none.']);
  return {
    providers: provider && { [text('SSO_PROVIDER') ?? 'oidc']: provider },
    allowAddresses: text('SSO_ALLOW_ADDRESSES')?.split(/\s*,\s*/),
  };
}

function aiOptions(text: (name: string) => string | undefined): AiOptions {
  const [provider, model, apiKey, baseUrl] = ['AI_PROVIDER', 'AI_MODEL', 'AI_API_KEY', 'AI_BASE_URL'].map(
    text,
  );
  const setupAdvice =
    'Set AI_PROVIDER (mistral, anthropic or openai-compatible), AI_MODEL, AI_API_KEY and, for an OpenAI-compatible endpoint, AI_BASE_URL.';
  const isComplete = model && (provider === 'openai-compatible' ? baseUrl : apiKey);
  if (provider && !isComplete) throw new BootError([setupAdvice]);
  return {
    models: {
      default:
        provider && model
          ? { provider: provider as ModelOptions['provider'], model, apiKey, baseUrl }
          : undefined,
    },
    setupAdvice,
    mcp: { mutations: text('MCP_MUTATIONS') === 'true' },
    frontendActions: {
      navigate: {
        description: 'Opens a page of the catalog.',
        parameters: {
          type: 'object',
          properties: { page: { type: 'string', enum: ['products', 'imports', 'billing'] } },
          required: ['page'],
        },
      },
    },
  };
}

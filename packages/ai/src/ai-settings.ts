import { option, readOptions } from '@lys/core';
import { z } from 'zod';
import type { AiLimits, AiOptions, FrontendAction } from './ai-options.js';

const text = z.string('must be text').trim().min(1, 'must not be empty');
const count = option.whole(1);
const tokens = option.whole(0).optional();

const model = z
  .strictObject({
    provider: z.enum(
      ['mistral', 'anthropic', 'openai-compatible'],
      'must be mistral, anthropic or openai-compatible',
    ),
    model: text.max(255, 'must have at most 255 characters'),
    apiKey: text.regex(/^[!-~]*$/, 'must be printable ASCII, with no space').optional(),
    baseUrl: z
      .url({ protocol: /^https?$/, error: 'must be a URL such as https://api.openai.com/v1' })
      .refine((url) => !/[?#]|\/\/[^/]*@/.test(url), 'must have no password, query or fragment')
      .optional(),
    temperature: z
      .number('must be a number')
      .min(0, 'must be 0 or more')
      .max(2, 'must be 2 at most')
      .optional(),
    maxOutputTokens: count.default(4096),
    timeoutSeconds: option.seconds.max(300, 'must be 300 at most').default(60),
  })
  .refine(({ provider, apiKey }) => apiKey ?? provider === 'openai-compatible', {
    path: ['apiKey'],
    error: 'is required',
  })
  .refine(({ provider, baseUrl }) => baseUrl ?? provider !== 'openai-compatible', {
    path: ['baseUrl'],
    error: 'is required',
  });

const frontendAction = z.strictObject({
  description: text,
  parameters: z.looseObject({ type: z.literal('object', "must be 'object'") }).optional(),
});

const schema = z.strictObject({
  models: z
    .record(
      z.string().regex(/^\w{1,50}$/),
      z.preprocess((chain) => [chain ?? []].flat(), z.array(model)),
      'must be named by a purpose, such as default',
    )
    .default({}),
  instructions: text.optional(),
  frontendActions: z
    .record(z.string().regex(/^[\w-]{1,64}$/), frontendAction, 'must be named by up to 64 letters and digits')
    .default({}),
  monthlyTokens: z.strictObject({ perUser: tokens, perClient: tokens }).default({}),
  limits: z
    .strictObject({
      messageLength: count.default(20_000),
      historyLength: count.default(60_000),
      resultLength: count.default(20_000),
      toolRounds: count.default(8),
      callsPerRound: count.default(10),
      parallelAnswers: count.default(5),
      confirmationSeconds: count.max(31_536_000, 'must be a year at most').default(600),
    })
    .prefault({}),
  mcp: z
    .union(
      [z.literal(false), z.strictObject({ mutations: z.boolean().optional() })],
      'must be false, or { mutations }',
    )
    .default({}),
  setupAdvice: text.default('Set the option models of AiModule.forRoot.'),
});

export type ModelSettings = z.output<typeof model>;

export class AiSettings {
  readonly instructions: string | undefined;
  readonly frontendActions: Readonly<Record<string, FrontendAction>>;
  readonly monthlyTokens: NonNullable<AiOptions['monthlyTokens']>;
  readonly limits: AiLimits;
  readonly mcp: NonNullable<AiOptions['mcp']>;
  readonly setupAdvice: string;
  // A private field keeps the keys out of anything that logs the settings.
  readonly #models: ReadonlyMap<string, readonly ModelSettings[]>;

  constructor(options: AiOptions) {
    const data = readOptions('ai', schema, options);
    this.instructions = data.instructions;
    this.frontendActions = data.frontendActions;
    this.monthlyTokens = data.monthlyTokens;
    this.limits = data.limits;
    this.mcp = data.mcp;
    this.setupAdvice = data.setupAdvice;
    this.#models = new Map(Object.entries(data.models).filter(([, chain]) => chain.length > 0));
  }

  modelsFor(purpose: string): readonly ModelSettings[] {
    return this.#models.get(purpose) ?? this.#models.get('default') ?? [];
  }
}

import { z } from 'zod';
import { option } from './option-rules.js';
import type { LysOptions } from './options.js';

type Given = Required<NonNullable<LysOptions['graphql']>>;
type Build = Required<Given['buildSchemaOptions']>;

const { text, flag } = option;
const texts = z.array(text, 'must be a list of texts');
const listOf = <Item>(): z.ZodOptional<z.ZodType<Item[]>> =>
  z.array(z.custom<Item>(), 'must be a list').optional();
const callback = <Call>(): z.ZodOptional<z.ZodType<Call>> =>
  z.custom<Call>((value) => typeof value === 'function', 'must be a function').optional();

const adopted = z.strictObject({
  accessLevels: texts.default([]),
  public: z.union([flag, z.literal('signed-out')], "must be true, false or 'signed-out'").default(false),
  licensed: flag.optional(),
  recentProof: z.union([flag, z.int().min(1)], 'must be true, or a whole number of seconds').optional(),
  replaces: flag.default(false),
});

const federation = z.strictObject(
  {
    remoteNodes: z
      .record(z.string(), z.array(text.regex(/^[A-Za-z]\w*$/, "must be a type's name")))
      .default({}),
    omit: texts.default([]),
    nullableQueries: flag.default(false),
  },
  'must be true, false or an object',
);

export type Federation = z.output<typeof federation>;

const buildSchemaOptions = z.strictObject({
  dateScalarMode: z.enum(['isoDate', 'timestamp'], 'must be isoDate or timestamp').optional(),
  numberScalarMode: z.enum(['float', 'integer'], 'must be float or integer').optional(),
  scalarsMap: listOf<Build['scalarsMap'][number]>(),
  orphanedTypes: listOf<Build['orphanedTypes'][number]>(),
  directives: listOf<Build['directives'][number]>(),
  fieldMiddleware: listOf<Build['fieldMiddleware'][number]>(),
  noDuplicatedFields: flag.optional(),
  skipCheck: flag.optional(),
});

export const graphqlOptions = z.strictObject({
  path: text.regex(/^(\/[\w-]+)+$/, 'must be a path such as /graphql').default('/graphql'),
  plugins: z.array(z.custom<Given['plugins'][number]>()).default([]),
  allowedOperations: texts.optional(),
  fastPath: flag.default(true),
  playgroundTabs: z
    .array(z.strictObject({ query: text, variables: z.record(z.string(), z.unknown()).optional() }))
    .default([]),
  adopt: z.record(z.string(), adopted).default({}),
  federation: z
    .preprocess((given) => (given === true ? {} : given === false ? undefined : given), federation.optional())
    .optional(),
  transformSchema: callback<Given['transformSchema']>(),
  buildSchemaOptions: buildSchemaOptions.default({}),
  fieldResolverEnhancers: z
    .array(
      z.enum(['guards', 'interceptors', 'filters'], 'must be guards, interceptors or filters'),
      'must be a list',
    )
    .default([]),
  inheritResolversFromInterfaces: flag.default(false),
  context: callback<Given['context']>(),
});

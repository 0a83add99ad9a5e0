import { z } from 'zod';
import { BootError } from '../errors/boot-error.js';

const text = z.string('must be text').min(1, 'must not be empty');

/** Zod schemas for an app's common options. Each message continues an option's name. */
export const option = {
  text,
  flag: z.boolean('must be true or false'),
  seconds: z.number('must be a number of seconds').positive('must be above zero'),
  webUrl: z.url({ protocol: /^https?$/, error: 'must be a URL such as https://app.example.com' }),
  whole(least: number, most?: number): z.ZodInt {
    const message = `must be a whole number${most ? ` from ${least} to ${most}` : `, ${least} or more`}`;
    return z
      .int(message)
      .min(least, message)
      .max(most ?? Infinity, message);
  },
};

/** Names options and never quotes them, since a value may be a secret. */
export function describeIssues({ issues }: z.ZodError, app?: string): string[] {
  const named = (path: PropertyKey[]): string => `Option ${path.join('.')}${app ? ` of ${app}` : ''}`;
  return issues.flatMap((issue) =>
    issue.code === 'unrecognized_keys'
      ? issue.keys.map((key) => `${named([...issue.path, key])} does not exist.`)
      : `${named(issue.path)} ${issue.message}.`,
  );
}

/** An app's options with their defaults. Throws one `BootError` for all that is wrong. */
export function readOptions<Options>(app: string, schema: z.ZodType<Options>, given: unknown): Options {
  const result = schema.safeParse(given);
  if (result.error) throw new BootError(describeIssues(result.error, app));
  return result.data;
}

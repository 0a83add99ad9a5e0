const HIDDEN = '[redacted]';
const SECRET_KEY = /passw|secret|token|authorization|cookie|api[-_]?key|credential/i;
const SECRET_TEXT: readonly (readonly [RegExp, string])[] = [
  [/\beyJ[\w-]+\.[\w-]+\.[\w-]*/g, HIDDEN],
  [/(:\/\/[^\s:/@]*:)[^\s/]+@/g, `$1${HIDDEN}@`],
  [/\$(argon2\w*|2[aby])\$[\w$=,+/.]+/g, HIDDEN],
];
const MAX_DEPTH = 6;

export function isSecretName(name: string): boolean {
  return SECRET_KEY.test(name);
}

/** A copy of a value that is safe to log: no known secret, token, password or hash. */
export function redact(value: unknown, secrets: readonly string[], depth = 0): unknown {
  if (typeof value === 'string') return redactText(value, secrets);
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  if (depth >= MAX_DEPTH || ArrayBuffer.isView(value)) return '[omitted]';
  if (Array.isArray(value)) return value.map((item) => redact(item, secrets, depth + 1));
  return Object.fromEntries(
    Object.entries(isError(value) ? describe(value) : value).map(([key, item]) => [
      key,
      isSecretName(key) ? HIDDEN : redact(item, secrets, depth + 1),
    ]),
  );
}

export function redactText(text: string, secrets: readonly string[]): string {
  const withoutKnown = secrets.reduce((result, secret) => result.replaceAll(secret, HIDDEN), text);
  return SECRET_TEXT.reduce((result, [pattern, mask]) => result.replace(pattern, mask), withoutKnown);
}

// By its shape, since an error from another realm, as a driver's is under Jest, is no instance of this one's Error.
const isError = (value: object): value is Error =>
  value instanceof Error || ('stack' in value && 'message' in value && 'name' in value);

// Drivers hang statements and row values on their errors, so only these parts are kept.
function describe({ name, message, stack, cause, code }: Error & { code?: unknown }): object {
  return { name, message, code, stack, cause };
}

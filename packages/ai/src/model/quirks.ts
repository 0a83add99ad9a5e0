// What only some models refuse or demand. Each names it in its error, from which a `Model` learns.
const QUIRKS = {
  temperature: /temperature/i,
  maxTokens: /max_completion_tokens/,
  reasoning: /reasoning_effort/,
  signatures: /thought.signature/i,
  thoughts: /reasoning_content.{0,80}(passed back|missing)|missing.{0,20}reasoning_content/i,
  noThoughts: /reasoning_content/,
};

export type Quirk = keyof typeof QUIRKS;

/** What Google says to send with a call that Gemini did not make. */
const UNSIGNED = { google: { thought_signature: 'skip_thought_signature_validator' } };

interface Message {
  readonly role: string;
  readonly reasoning_content?: string;
  readonly tool_calls?: readonly { readonly extra_content?: object }[];
}

export function quirkNamedIn(words: string, known: ReadonlySet<Quirk>): Quirk | undefined {
  const isOpen = (quirk: Quirk): boolean =>
    !known.has(quirk) && !(quirk === 'noThoughts' && known.has('thoughts'));
  return (Object.keys(QUIRKS) as Quirk[]).find((quirk) => isOpen(quirk) && QUIRKS[quirk].test(words));
}

/** A chat completion's request, as a model with these quirks takes it. */
export function adapted(
  { max_tokens: cap, messages, ...body }: Record<string, unknown>,
  quirks: ReadonlySet<Quirk>,
): Record<string, unknown> {
  return {
    ...body,
    messages: (messages as Message[]).map((each) =>
      each.role === 'assistant' ? adaptedAnswer(each, quirks) : each,
    ),
    [quirks.has('maxTokens') ? 'max_completion_tokens' : 'max_tokens']: cap,
    ...(quirks.has('reasoning') && { reasoning_effort: 'none' }),
  };
}

function adaptedAnswer(message: Message, quirks: ReadonlySet<Quirk>): Message {
  const [first, ...others] = message.tool_calls ?? [];
  return {
    ...message,
    ...(quirks.has('thoughts') && { reasoning_content: message.reasoning_content ?? '' }),
    ...(quirks.has('noThoughts') && { reasoning_content: undefined }),
    // Of calls made together, only the first is signed.
    ...(quirks.has('signatures') &&
      first && { tool_calls: [{ ...first, extra_content: first.extra_content ?? UNSIGNED }, ...others] }),
  };
}

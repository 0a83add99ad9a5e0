import type { LanguageModelV3 } from '@ai-sdk/provider';
import type { ModelSettings } from '../ai-settings.js';
import { adapted, type Quirk } from './quirks.js';

// A redirect could take the key elsewhere.
const fetchInPlace: typeof fetch = (url, init) => fetch(url, { ...init, redirect: 'error' });

/** Loads the provider's SDK. Key and URL are always given, so it reads neither from the environment. */
export async function connect(settings: ModelSettings, quirks: ReadonlySet<Quirk>): Promise<LanguageModelV3> {
  const { provider, model, apiKey, baseUrl } = settings;
  const common = { apiKey, fetch: fetchInPlace };
  switch (provider) {
    case 'anthropic': {
      const { createAnthropic } = await import('@ai-sdk/anthropic');
      return createAnthropic({ ...common, baseURL: versioned(baseUrl ?? 'https://api.anthropic.com') })(
        model,
      );
    }
    case 'mistral': {
      const { createMistral } = await import('@ai-sdk/mistral');
      return createMistral({ ...common, baseURL: versioned(baseUrl ?? 'https://api.mistral.ai') })(model);
    }
    case 'openai-compatible': {
      const { createOpenAICompatible } = await import('@ai-sdk/openai-compatible');
      return createOpenAICompatible({
        ...common,
        // Only under this name does the SDK give Gemini's thought signatures back. It sends the name nowhere.
        name: 'google',
        baseURL: baseUrl ?? '',
        includeUsage: true,
        transformRequestBody: (body: Record<string, unknown>) => adapted(body, quirks),
      })(model);
    }
  }
}

// These providers' own SDKs take the bare host, so people give both forms.
function versioned(baseUrl: string): string {
  const url = new URL(baseUrl);
  return url.pathname === '/' ? `${url.origin}/v1` : baseUrl;
}

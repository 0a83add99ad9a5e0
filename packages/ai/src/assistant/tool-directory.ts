import type { LanguageModelV3FunctionTool } from '@ai-sdk/provider';
import type { Call } from '../conversation/round.js';
import type { Arguments } from '../tool/argument-checker.js';
import type { FrontendTool } from '../tool/frontend-actions.js';
import { portableSchema } from '../tool/portable-schema.js';

/** What OpenAI takes in one request. */
const MAX_TOOLS = 128;

// No GraphQL field has a hyphen in its name.
export const DESCRIBE: FrontendTool = {
  name: 'lys-describe-tools',
  description:
    'You have more tools, whose names are listed here. This gives what they do, and their arguments.',
  inputSchema: {
    type: 'object',
    properties: { names: { type: 'array', items: { type: 'string' }, maxItems: 10 } },
    required: ['names'],
  },
};

export const CALL: FrontendTool = {
  name: 'lys-call-tool',
  description: `Calls one of the tools that ${DESCRIBE.name} lists.`,
  inputSchema: {
    type: 'object',
    properties: { name: { type: 'string' }, arguments: { type: 'object', additionalProperties: true } },
    required: ['name'],
  },
};

export function definitionOf({ name, description, inputSchema }: FrontendTool): LanguageModelV3FunctionTool {
  return { type: 'function', name, description, inputSchema: portableSchema(inputSchema) };
}

/**
 * What a model is offered. Tools that do not fit are reached through two others, so the list stays the same
 * throughout a turn, which providers' caches and signed thoughts need.
 */
export function definitionsOf(tools: readonly FrontendTool[]): LanguageModelV3FunctionTool[] {
  if (tools.length <= MAX_TOOLS) return tools.map(definitionOf);
  const items = { type: 'string', enum: tools.slice(MAX_TOOLS - 2).map(({ name }) => name) };
  const properties = { names: { type: 'array', items, maxItems: 10 } };
  const directory = { ...DESCRIBE, inputSchema: { ...DESCRIBE.inputSchema, properties } };
  return [...tools.slice(0, MAX_TOOLS - 2), directory, CALL].map(definitionOf);
}

/** The tool and the arguments that a call is really for. */
export function unwrapped(call: Pick<Call, 'tool' | 'arguments'>): Pick<Call, 'tool' | 'arguments'> {
  const { name, arguments: args = {} } = call.arguments;
  return call.tool === CALL.name && typeof name === 'string'
    ? { tool: name, arguments: args as Arguments }
    : call;
}

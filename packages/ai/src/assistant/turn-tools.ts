import type { LanguageModelV3FunctionTool, LanguageModelV3ToolCall } from '@ai-sdk/provider';
import { LysError } from '@lys/core';
import type { AiAction } from '../action/action.entity.js';
import { outcomeOf } from '../action/action-outcome.js';
import type { AiLimits } from '../ai-options.js';
import type { Call } from '../conversation/round.js';
import type { ArgumentChecker, Arguments } from '../tool/argument-checker.js';
import type { FrontendTool } from '../tool/frontend-actions.js';
import { refused, succeeded } from '../tool/outcome.js';
import type { PlacedTool } from '../tool/remote-tools.js';
import { isMutation, unknownTool } from '../tool/toolbox.js';
import { CALL, definitionOf, definitionsOf, DESCRIBE, unwrapped } from './tool-directory.js';

export interface Means {
  readonly checker: ArgumentChecker;
  readonly limits: AiLimits;
  readonly query: (tool: PlacedTool, args: Arguments) => Promise<unknown>;
  readonly propose: (tool: PlacedTool, args: Arguments) => Promise<AiAction>;
}

/** The tools of one turn. A query runs, a mutation is only proposed, and a front-end action is passed on. */
export class TurnTools {
  readonly definitions: LanguageModelV3FunctionTool[];
  readonly proposed: AiAction[] = [];
  readonly frontendActions: { type: string; params: Arguments }[] = [];
  readonly #byName: ReadonlyMap<string, PlacedTool | FrontendTool>;

  constructor(
    offered: readonly (PlacedTool | FrontendTool)[],
    private readonly means: Means,
  ) {
    this.#byName = new Map(offered.map((tool) => [tool.name, tool]));
    this.definitions = definitionsOf([...this.#byName.values()]);
  }

  /** The tool that a call is really for. */
  nameOf({ toolName, input }: LanguageModelV3ToolCall): string {
    try {
      return unwrapped({ tool: toolName, arguments: parseArguments(input) }).tool;
    } catch {
      return toolName;
    }
  }

  /** Whatever the model got wrong is the call's outcome, for it to correct. */
  async answer(
    { toolCallId: id, toolName, input, providerMetadata: metadata }: LanguageModelV3ToolCall,
    position: number,
  ): Promise<Call> {
    // Providers refuse a history that has a malformed name or malformed arguments.
    const call = {
      id,
      tool: toolName.replace(/[^\w-]/g, '_').slice(0, 64) || 'unnamed',
      arguments: {},
      metadata,
    };
    const { limits } = this.means;
    try {
      if (position >= limits.callsPerRound)
        throw new LysError(
          'QUERY_TOO_COMPLEX',
          `At most ${limits.callsPerRound} calls run in one round (limits.callsPerRound). Ask for this one again.`,
        );
      const tool = this.#byName.get(toolName) ?? [DESCRIBE, CALL].find(({ name }) => name === toolName);
      if (!tool) throw unknownTool(toolName);
      call.arguments = parseArguments(input);
      return { ...call, ...(await this.perform(tool, call.arguments)) };
    } catch (error) {
      return { ...call, outcome: refused(error) };
    }
  }

  private named(name: string): PlacedTool | FrontendTool {
    const tool = this.#byName.get(name);
    if (!tool) throw unknownTool(name);
    return tool;
  }

  private async perform(
    tool: PlacedTool | FrontendTool,
    args: Arguments,
  ): Promise<Pick<Call, 'outcome' | 'actionId'>> {
    const { checker, limits, query, propose } = this.means;
    await checker.check(tool, args);
    if (tool === CALL)
      return this.perform(this.named(args.name as string), (args.arguments ?? {}) as Arguments);
    if (tool === DESCRIBE)
      return {
        outcome: succeeded(
          (args.names as string[]).map((name) => definitionOf(this.named(name))),
          Infinity,
        ),
      };
    if (!('webservice' in tool)) {
      this.frontendActions.push({ type: tool.name, params: args });
      return { outcome: succeeded({ note: 'It goes to the page with your answer.' }, Infinity) };
    }
    if (!isMutation(tool)) return { outcome: succeeded(await query(tool, args), limits.resultLength) };

    // A model that is told to wait tends to ask again.
    let action = this.proposed.find(
      (other) => other.tool === tool.name && other.arguments === JSON.stringify(args),
    );
    if (!action) this.proposed.push((action = await propose(tool, args)));
    return { outcome: outcomeOf(action, action.createdAt), actionId: action.id };
  }
}

function parseArguments(input: string): Arguments {
  try {
    // A reviver recurses, so nesting that could not be stored fails here.
    const value: unknown = JSON.parse(input.trim() || '{}', (_name, item: unknown) => item) ?? {};
    if (typeof value === 'object' && !Array.isArray(value)) return value as Arguments;
  } catch {
    // It is refused below.
  }
  throw LysError.at('arguments', 'must be one JSON object');
}

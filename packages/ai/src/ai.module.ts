import { BaseModule } from '@lys/base';
import { type AsyncOptions, LysApp, withOptions } from '@lys/core';
import type { DynamicModule } from '@nestjs/common';
import { AiAction } from './action/action.entity.js';
import { AiActionFields, AiActionNode } from './action/action.node.js';
import { AiActionService } from './action/action.service.js';
import { AiActionWebservices } from './action/action.webservices.js';
import { AiEraser } from './ai-eraser.js';
import type { AiOptions } from './ai-options.js';
import { AiSettings } from './ai-settings.js';
import { AnswerStream } from './assistant/answer-stream.js';
import { Assistant } from './assistant/assistant.js';
import { AssistantWebservices } from './assistant/assistant.webservices.js';
import { AiConversation, AiTurn } from './conversation/conversation.entity.js';
import { AiConversationFields, AiConversationNode, AiTurnNode } from './conversation/conversation.node.js';
import { AiConversationService } from './conversation/conversation.service.js';
import { AiConversationWebservices } from './conversation/conversation.webservices.js';
import { McpRoute } from './mcp/mcp-route.js';
import { McpTokens } from './mcp/mcp-tokens.js';
import { McpWebservices } from './mcp/mcp.webservices.js';
import { createAi } from './migrations/0001-create-ai.js';
import { addConversationClient } from './migrations/0002-add-conversation-client.js';
import { ModelChain } from './model/model-chain.js';
import { ModelService } from './model/model.service.js';
import { TextImprover } from './text/text-improver.js';
import { TextWebservices } from './text/text.webservices.js';
import { ArgumentChecker } from './tool/argument-checker.js';
import { FrontendActions } from './tool/frontend-actions.js';
import { RemoteTools } from './tool/remote-tools.js';
import { Toolbox } from './tool/toolbox.js';
import { AiUsage } from './usage/usage.entity.js';
import { AiUsageNode } from './usage/usage.node.js';
import { AiUsageService } from './usage/usage.service.js';
import { AiUsageWebservices } from './usage/usage.webservices.js';
import { ModelDiagnostic } from './model/model-diagnostic.js';

/** An assistant, text improvement and an MCP server, each with the rights of its user. */
@LysApp({
  name: 'ai',
  requires: [BaseModule],
  entities: [AiConversation, AiTurn, AiAction, AiUsage],
  services: [AiConversationService, AiActionService, AiUsageService, ModelService],
  nodes: [AiConversationNode, AiConversationFields, AiTurnNode, AiActionNode, AiActionFields, AiUsageNode],
  webservices: [
    ...[AssistantWebservices, AiConversationWebservices, AiActionWebservices],
    ...[TextWebservices, AiUsageWebservices, McpWebservices],
  ],
  providers: [
    ModelDiagnostic,
    ...[ModelChain, Assistant, AnswerStream, TextImprover, AiEraser],
    ...[Toolbox, RemoteTools, FrontendActions, ArgumentChecker, McpRoute, McpTokens],
    { provide: AiSettings, useValue: new AiSettings({}) },
  ],
  aliases: { 'AIMessageInput.conversationId': ['String'] },
  migrations: [createAi, addConversationClient],
})
export class AiModule {
  static forRoot(options: AiOptions = {}): DynamicModule {
    return AiModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<AiOptions>): DynamicModule {
    return withOptions(AiModule, AiSettings, options);
  }
}

import { Context, Ctx, INTERNAL_SERVICE, LysMutation, webserviceCode } from '@lys/core';
import { Args, Field, Int, ObjectType, Resolver } from '@nestjs/graphql';
import { RegistrationArgs } from './registration.inputs.js';
import { WebserviceService } from './webservice.service.js';

@ObjectType()
export class RegisterWebservicesNode {
  @Field() success!: boolean;
  @Field(() => Int) registeredCount!: number;
  @Field() message!: string;
}

@Resolver()
export class RegistrationWebservices {
  constructor(private readonly webservices: WebserviceService) {}

  @LysMutation(() => RegisterWebservicesNode, {
    accessLevels: [INTERNAL_SERVICE],
    licensed: false,
    description: "Replaces the list of the calling service's webservices.",
  })
  async registerWebservices(
    @Ctx() ctx: Context,
    @Args() { webservices }: RegistrationArgs,
  ): Promise<RegisterWebservicesNode> {
    const records = webservices.map(({ id, attributes }) => ({
      id: webserviceCode(id),
      enabled: attributes.enabled ?? true,
      description: attributes.description ?? null,
      appName: attributes.appName ?? null,
      operationType: attributes.operationType ?? 'query',
      isPublic: !!attributes.publicType,
      signedOutOnly: attributes.publicType === 'DISCONNECTED',
      licensed: attributes.isLicenced ?? null,
      accessLevelCodes: attributes.accessLevels ?? [],
      aiTool: attributes.aiTool ?? null,
    }));
    const serviceName = ctx.caller.kind === 'service' ? ctx.caller.name : 'super user';
    const registeredCount = await this.webservices.register(ctx, serviceName, records);
    return { success: true, registeredCount, message: `Registered ${registeredCount} webservices.` };
  }
}

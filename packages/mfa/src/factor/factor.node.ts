import { GivesWay } from '@lys/core';
import { Field, Int, ObjectType } from '@nestjs/graphql';
import { PasskeyNode } from '../passkey/passkey.node.js';

@ObjectType()
@GivesWay()
export class RecoveryCodesNode {
  @Field(() => [String], { description: 'They are never shown again. Empty if the earlier ones stay valid.' })
  recoveryCodes!: string[];
}

@ObjectType()
@GivesWay()
export class NewPasskeyNode extends RecoveryCodesNode {
  @Field(() => PasskeyNode) passkey!: object;
}

@ObjectType()
@GivesWay()
export class SecondFactorsNode {
  @Field() hasTotp!: boolean;
  @Field(() => [PasskeyNode]) passkeys!: object[];
  @Field(() => Int) recoveryCodesLeft!: number;
}

import { GivesWay } from '@lys/core';
import { Field, ObjectType } from '@nestjs/graphql';

@ObjectType()
@GivesWay()
export class TotpEnrolmentNode {
  @Field({ description: 'In base 32, to type into an app that cannot scan.' }) secret!: string;
  @Field() otpauthUrl!: string;
  @Field({ description: 'That URL as a QR code: a data URL, for the src of an image.' }) qrCode!: string;
}

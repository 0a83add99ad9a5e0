import { GivesWay } from '@lys/core';
import { ConfirmPasswordInput } from '@lys/user-auth';
import { InputType } from '@nestjs/graphql';

@InputType()
@GivesWay()
export class DeleteClientInput extends ConfirmPasswordInput {}

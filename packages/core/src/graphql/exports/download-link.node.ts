import { Field, ObjectType } from '@nestjs/graphql';
import { GivesWay } from '../../runtime/gives-way.js';

/** What a webservice returns to give a `DownloadLink`. */
@ObjectType()
@GivesWay()
export class DownloadLinkNode {
  @Field() downloadUrl!: string;
  @Field() expiresAt!: Date;
}

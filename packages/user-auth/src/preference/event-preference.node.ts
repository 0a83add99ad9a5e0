import { EntityNode } from '@lys/core';
import { Field, ID, InputType, ObjectType } from '@nestjs/graphql';
import { IsBoolean, IsIn, MaxLength } from 'class-validator';
import { CHANNELS, type EventChannel, EventPreference } from './event-preference.entity.js';

@ObjectType('UserEventPreferenceNode')
export class EventPreferenceNode extends EntityNode(EventPreference) {
  @Field(() => ID) userId!: string;
  @Field() eventType!: string;
  @Field() channel!: string;
  @Field() enabled!: boolean;
}

@ObjectType()
export class UserEventPreferencesNode {
  @Field(() => [EventPreferenceNode]) preferences!: EventPreference[];
}

@ObjectType()
export class EventChannelNode {
  @Field() default!: boolean;
  @Field() configurable!: boolean;
}

@ObjectType()
export class ConfigurableEventNode {
  @Field() eventType!: string;
  @Field() email!: EventChannelNode;
  @Field() notification!: EventChannelNode;
}

@ObjectType()
export class ConfigurableEventsNode {
  @Field(() => [ConfigurableEventNode]) events!: ConfigurableEventNode[];
}

@InputType()
export class SetEventPreferenceInput {
  @Field() @MaxLength(255) eventType!: string;
  @Field(() => String, { description: 'email or notification.' }) @IsIn(CHANNELS) channel!: EventChannel;
  @Field() @IsBoolean() enabled!: boolean;
}

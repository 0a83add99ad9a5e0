import { ParametricNode } from '@lys/core';
import { ObjectType } from '@nestjs/graphql';
import { Language } from './language.entity.js';

@ObjectType()
export class LanguageNode extends ParametricNode(Language) {}

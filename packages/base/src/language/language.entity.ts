import { ParametricEntity } from '@lys/core';
import { Entity } from 'typeorm';

@Entity('language')
export class Language extends ParametricEntity {}

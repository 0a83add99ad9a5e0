import { toGlobalId } from '@lys/core';
import { ValidationPipe } from '@nestjs/common';
import { TypeMetadataStorage } from '@nestjs/graphql';
import { getMetadataStorage } from 'class-validator';
import { ALICE } from '../src/demo/accounts.js';
import { ANVIL, CREATE, PASSWORD, startDemo } from './demo.js';

describe("the demo under a host's strictest ValidationPipe", () => {
  const pipe = new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true, transform: true });
  let app;
  beforeAll(
    async () => void (app = await startDemo({ configure: (nest) => void nest.useGlobalPipes(pipe) })),
  );

  it('signs in, and stores what it is sent', async () => {
    const alice = await app.client().signIn(ALICE.address, PASSWORD);
    const change = { id: toGlobalId('UserNode', ALICE.id), firstName: 'Alix' };
    expect(await alice.do('updateUserPrivateData', change, 'privateData { firstName }')).toEqual({
      privateData: { firstName: 'Alix' },
    });
    expect(await alice.get(CREATE, { inputs: ANVIL })).toMatchObject({ name: 'Anvil', price: '19.90' });
  });

  it('has no input field that the pipe would drop', () => {
    const inputs = [
      ...TypeMetadataStorage.getInputTypesMetadata(),
      ...TypeMetadataStorage.getArgumentsMetadata(),
    ];
    const dropped = inputs.flatMap(({ target, properties }) => {
      const known = getMetadataStorage().getTargetValidationMetadatas(target, '', true, false);
      return properties
        .filter(({ name }) => !known.some(({ propertyName }) => propertyName === name))
        .map(({ name }) => `${target.name}.${name}`);
    });
    expect([inputs.length > 30, dropped]).toEqual([true, []]);
  });
});

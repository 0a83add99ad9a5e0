import { randomUUID } from 'node:crypto';
import { Context, Ctx, Database, LysCreation, LysError } from '@lys/core';
import { onEachDatabase, postgres } from '@lys/test-support';
import { Catch, Injectable, SetMetadata, UseFilters, UseGuards, UseInterceptors } from '@nestjs/common';
import { Args, Resolver } from '@nestjs/graphql';
import { map } from 'rxjs';
import { newStaff, newTenant } from './sample/callers.js';
import { accessLevels, Jar, JarNode, Shelf, startShop } from './shop/shop.module.js';

const tooLate = () => {
  throw new LysError('CONFLICT', 'Too late.');
};
const failAfterwards = { intercept: (_host, next) => next.handle().pipe(map(tooLate)) };
const refuseMarked = { canActivate: (host) => !Reflect.getMetadata('marked', host.getHandler()) };
const effects = [];

function FailsAfterwards(_prototype, _key, descriptor) {
  const method = descriptor.value;
  descriptor.value = function (...args) {
    return method.apply(this, args).then(tooLate);
  };
  for (const key of Reflect.getMetadataKeys(method))
    Reflect.defineMetadata(key, Reflect.getMetadata(key, method), descriptor.value);
}

@Catch()
class Renamed {
  catch = () => new LysError('FILTERED', 'A filter saw it.');
}

@Injectable()
@Resolver()
class Creations {
  constructor(protected readonly database: Database) {}

  @LysCreation(JarNode, { accessLevels })
  plain(@Ctx() ctx: Context, @Args('on') shelfId: string) {
    ctx.afterCommit(() => effects.push(shelfId));
    return this.database.create(ctx, Jar, { label: 'jam', shelfId });
  }

  @LysCreation(JarNode, { accessLevels })
  async awaited(@Ctx() ctx: Context, @Args('on') shelfId: string) {
    await this.database.create(ctx, Jar, { label: 'jam', shelfId });
    tooLate();
  }

  @LysCreation(JarNode, { accessLevels })
  chained(@Ctx() ctx: Context, @Args('on') shelfId: string) {
    return this.database.create(ctx, Jar, { label: 'jam', shelfId }).then(tooLate);
  }

  @LysCreation(JarNode, { accessLevels })
  delegating(@Ctx() ctx: Context, @Args('on') shelfId: string) {
    return this.plain(ctx, shelfId).then(tooLate);
  }

  @LysCreation(JarNode, { accessLevels })
  @UseInterceptors(failAfterwards)
  intercepted(@Ctx() ctx: Context, @Args('on') shelfId: string) {
    return this.database.create(ctx, Jar, { label: 'jam', shelfId });
  }

  @FailsAfterwards
  @LysCreation(JarNode, { accessLevels })
  decorated(@Ctx() ctx: Context, @Args('on') shelfId: string) {
    return this.database.create(ctx, Jar, { label: 'jam', shelfId });
  }

  @LysCreation(JarNode, { accessLevels })
  @UseGuards(refuseMarked)
  @UseFilters(new Renamed())
  @SetMetadata('marked', true)
  guarded(@Ctx() ctx: Context, @Args('on') shelfId: string) {
    return this.database.create(ctx, Jar, { label: 'jam', shelfId });
  }
}

onEachDatabase('a creation that returns its one insert', (on) => {
  let app, acme, shelf;
  const call = (name, shelfId = shelf.id, caller = acme) =>
    caller.code(`mutation { ${name}(on: "${shelfId}") { label } }`);
  const stored = () => app.database.query(acme.ctx, Jar).count();

  beforeAll(async () => void (app = await startShop({ on, providers: [Creations] })));
  beforeEach(async () => {
    acme = newTenant(app);
    shelf = await app.database.create(acme.ctx, Shelf, { name: 'top' });
  });

  it('commits with it, and then runs its effects', async () => {
    const statements = await app.statementsOf(async () => expect(await call('plain')).toBe('OK'));
    expect(statements.map(({ text }) => text.split(' ')[0])).toEqual(
      on === postgres ? ['INSERT'] : ['SELECT', 'INSERT'],
    );
    expect([await stored(), effects.includes(shelf.id)]).toEqual([1, true]);
  });

  it("refers to no unknown row, and to no other client's", async () => {
    const theirs = await app.database.create(newTenant(app).ctx, Shelf, { name: 'theirs' });
    expect([await call('plain', theirs.id), await call('plain', randomUUID())]).toEqual([
      'NOT_FOUND',
      'NOT_FOUND',
    ]);
    const crossing = { label: 'jam', clientId: acme.clientId, shelfId: theirs.id };
    await expect(app.database.create(newStaff(app, ['plain']).ctx, Jar, crossing)).rejects.toMatchObject({
      fields: [{ path: 'shelfId', message: expect.stringContaining('does not belong') }],
    });
    expect([await stored(), effects.includes(theirs.id)]).toEqual([0, false]);
  });

  it('does not take a row that has the id which staff chose for its own', async () => {
    const { id } = await app.database.create(acme.ctx, Jar, { label: 'jam', shelfId: shelf.id });
    const again = { id, label: 'other', clientId: acme.clientId, shelfId: randomUUID() };
    await expect(app.database.create(newStaff(app, ['plain']).ctx, Jar, again)).rejects.toMatchObject({
      code: 'NOT_FOUND',
    });
  });

  it('names a duplicate', async () => {
    await call('plain');
    const { errors } = await acme.send(`mutation { plain(on: "${shelf.id}") { label } }`);
    expect([errors[0].extensions.fields[0].path, await stored()]).toEqual(['label', 1]);
  });

  it.each(['awaited', 'chained', 'delegating', 'intercepted', 'decorated'])(
    'is undone when it is %s, and then fails',
    async (name) => {
      expect([await call(name), await stored()]).toEqual(['CONFLICT', 0]);
    },
  );

  it('keeps the guards, filters and metadata of its method', async () => {
    expect([await call('guarded'), await stored()]).toEqual(['FILTERED', 0]);
  });
});

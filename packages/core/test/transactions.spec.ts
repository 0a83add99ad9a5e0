import { CONNECTED, Context, Ctx, Database, LysError, LysMutation, ORGANIZATION_ROLE } from '@lys/core';
import { administer, gate, mariadb, onEachDatabase, postgres } from '@lys/test-support';
import { Catch, UseFilters, UseInterceptors } from '@nestjs/common';
import { Args, Resolver } from '@nestjs/graphql';
import { map } from 'rxjs';
import { newTenant, startSample } from './sample/callers.js';
import { Project } from './sample/entities.js';

@Catch()
class AnswerAnyway {
  catch() {
    return false;
  }
}

const failAfterwards = {
  intercept: (_host, next) =>
    next.handle().pipe(
      map(() => {
        throw new LysError('CONFLICT', 'Too late.');
      }),
    ),
};
const accessLevels = [CONNECTED, ORGANIZATION_ROLE];

@Resolver()
class Faulty {
  constructor(private readonly database: Database) {}

  @LysMutation(() => Boolean, { accessLevels })
  async write(@Ctx() ctx: Context, @Args('name') name: string) {
    await this.database.create(ctx, Project, { name });
    await this.database.create(ctx, Project, { name });
    if (name.startsWith('bad')) throw new Error('Failed after writing.');
    return true;
  }

  @LysMutation(() => Boolean, { accessLevels })
  @UseFilters(new AnswerAnyway())
  writeUnderFilter(@Ctx() ctx: Context) {
    return this.write(ctx, 'bad');
  }

  @LysMutation(() => Boolean, { accessLevels })
  @UseInterceptors(failAfterwards)
  writeUnderInterceptor(@Ctx() ctx: Context) {
    return this.write(ctx, 'good');
  }

  @LysMutation(() => Boolean, { accessLevels, transaction: false })
  writeWithoutTransaction(@Ctx() ctx: Context) {
    return this.write(ctx, 'bad');
  }
}

onEachDatabase('transactions', (on) => {
  let app, db, acme;
  const stored = async () => (await db.query(acme.ctx, Project).many()).map(({ name }) => name).sort();

  beforeAll(async () => {
    app = await startSample({ on, providers: [Faulty] });
    db = app.database;
  });
  beforeEach(() => {
    acme = newTenant(app);
  });

  it('leave nothing of a failed mutation field, and keep the field before it', async () => {
    expect(await acme.code('mutation { a: write(name: "good") b: write(name: "bad") }')).toBe(
      'INTERNAL_ERROR',
    );
    expect(await stored()).toEqual(['good', 'good']);
  });

  it("roll back when a host's filter answers for the error, or its interceptor fails afterwards", async () => {
    expect(await acme.get('mutation { writeUnderFilter }')).toBe(false);
    expect(await acme.code('mutation { writeUnderInterceptor }')).toBe('CONFLICT');
    expect(await stored()).toEqual([]);
  });

  it('are left to a mutation that opts out', async () => {
    await acme.error('mutation { writeWithoutTransaction }');
    expect(await stored()).toEqual(['bad', 'bad']);
  });

  it('are one for each mutation field, and none for a query', async () => {
    const verbs = async (operation) =>
      (await app.statementsOf(() => acme.get(operation))).map(({ text }) => text.split(' ')[0]);
    expect(await verbs('mutation { write(name: "x") }')).toEqual(['BEGIN', 'INSERT', 'INSERT', 'COMMIT']);
    expect(await verbs('{ allProjects { edges { cursor } } }')).toEqual(['SELECT']);
  });

  it("never undo a concurrent request's write", async () => {
    const names = Array.from({ length: 40 }, (_, index) => `${index % 2 ? 'bad' : 'good'} ${index}`);
    await Promise.all(
      names.map((name) => acme.send('mutation ($name: String!) { write(name: $name) }', { name })),
    );
    expect(await stored()).toEqual(
      names
        .filter((name) => name.startsWith('good'))
        .flatMap((name) => [name, name])
        .sort(),
    );
  });

  it('show their rows to themselves, and to no reader, until they commit', async () => {
    const [written, mayCommit] = [gate(), gate()];
    const effects = [];
    const transaction = db.transaction(acme.ctx, async (ctx) => {
      await db.create(ctx, Project, { name: 'pending' });
      ctx.afterCommit(() => effects.push('committed'));
      written.open(await db.query(ctx, Project).count());
      await mayCommit.opened;
    });
    expect(await written.opened).toBe(1);
    expect([await stored(), effects]).toEqual([[], []]);
    mayCommit.open();
    await transaction;
    expect([await stored(), effects]).toEqual([['pending'], ['committed']]);
  });

  it('fail as a whole when a failed statement or an inner transaction is caught', async () => {
    const failures = [
      (ctx) => db.create(ctx, Project, { name: 'second', code: 'same' }),
      (ctx) => db.transaction(ctx, () => Promise.reject(new LysError('CONFLICT', 'Inner.'))),
    ];
    for (const fail of failures) {
      const effects = [];
      const attempt = db.transaction(acme.ctx, async (ctx) => {
        await db.create(ctx, Project, { name: 'first', code: 'same' });
        ctx.afterCommit(() => effects.push('committed'));
        await fail(ctx).catch(() => 'ignored');
      });
      await expect(attempt).rejects.toMatchObject({ code: 'CONFLICT' });
      expect([await stored(), effects]).toEqual([[], []]);
    }
  });

  it('let no straggler write after a rollback', async () => {
    let leaked;
    const attempt = db.transaction(acme.ctx, async (ctx) => {
      leaked = ctx;
      throw new Error('Failed early.');
    });
    await expect(attempt).rejects.toThrow('Failed early.');
    await expect(db.create(leaked, Project, { name: 'late' })).rejects.toThrow('rolled back');
    expect(await stored()).toEqual([]);
  });

  it('stay committed, and run their other effects, when one effect fails', async () => {
    const effects = [];
    await db.transaction(acme.ctx, async (ctx) => {
      await db.create(ctx, Project, { name: 'kept' });
      ctx.afterCommit(() => JSON.parse('{'));
      ctx.afterCommit(() => Promise.reject(new Error('Later.')));
      ctx.afterCommit(() => effects.push('ran'));
    });
    expect([await stored(), effects]).toEqual([['kept'], ['ran']]);
  });

  it('write a value even if the row had it a moment ago', async () => {
    const { id } = await db.create(acme.ctx, Project, { name: 'x', labelId: 'RED' });
    let later;
    await db.transaction(acme.ctx, async (ctx) => {
      await db.update(ctx, Project, id, { labelId: 'BLUE' });
      later = db.update(acme.ctx, Project, id, { labelId: 'RED' });
      await new Promise((resolve) => setTimeout(resolve, 100));
    });
    await later;
    expect((await db.query(acme.ctx, Project).one()).labelId).toBe('RED');
  });

  it('outlive a read that fails in an attempt before its first write', async () => {
    await db.transaction(acme.ctx, async (ctx) => {
      await db.create(ctx, Project, { name: 'before' });
      const attempt = db.attempt(ctx, (inner) => db.sql(inner.asSystem('a test'))`SELECT id FROM nowhere`);
      await expect(attempt).rejects.toMatchObject({ message: expect.stringContaining('nowhere') });
      await db.create(ctx, Project, { name: 'after' });
    });
    expect(await stored()).toEqual(['after', 'before']);
  });

  it('let an attempt read with the outer context after its conflict', async () => {
    await db.transaction(acme.ctx, async (ctx) => {
      await db.create(ctx, Project, { name: 'before', code: 'A' });
      const attempt = db.attempt(ctx, (inner) =>
        db.create(inner, Project, { name: 'twin', code: 'A' }).catch(async (error) => {
          expect((await db.query(ctx, Project).where({ code: 'A' }).one()).name).toBe('before');
          throw error;
        }),
      );
      await expect(attempt).rejects.toThrow('CONFLICT');
      await db.create(ctx, Project, { name: 'after' });
    });
    expect(await stored()).toEqual(['after', 'before']);
  });

  it('lose no update under forUpdate', async () => {
    const { id } = await db.create(acme.ctx, Project, { name: 'counter', price: '0' });
    const increment = () =>
      db.transaction(acme.ctx, async (ctx) => {
        const { price } = await db.query(ctx, Project).withId(id).forUpdate().one();
        await db.update(ctx, Project, id, { price: String(Number(price) + 1) });
      });
    await Promise.all(Array.from({ length: 30 }, increment));
    expect((await db.query(acme.ctx, Project).one()).price).toBe('30.00');
    await expect(db.query(acme.ctx, Project).forUpdate().one()).rejects.toThrow('needs a transaction');
  });
});

onEachDatabase(
  'a raw SELECT of a function that writes',
  (on) => {
    it('is rolled back with its transaction', async () => {
      const app = await startSample({ on });
      const { database: db, system } = app;
      const { id } = await db.create(newTenant(app).ctx, Project, { name: 'counter', price: '0' });
      await administer(
        app.databaseUrl,
        on === postgres
          ? 'CREATE FUNCTION next_number() RETURNS int LANGUAGE sql AS $$ UPDATE project SET price = price + 1 RETURNING 1 $$'
          : 'CREATE FUNCTION next_number() RETURNS INT DETERMINISTIC BEGIN UPDATE project SET price = price + 1; RETURN 1; END',
      );
      const draw = (fails) =>
        db.transaction(system, async (ctx) => {
          await db.sql(ctx)`SELECT next_number()`;
          if (fails) throw new Error('Changed its mind.');
        });
      await expect(draw(true)).rejects.toThrow('Changed its mind.');
      await draw(false);
      expect((await db.query(system, Project).withId(id).one()).price).toBe('1.00');
    });
  },
  [postgres, mariadb],
);

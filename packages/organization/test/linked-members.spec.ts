import { BaseModule } from '@lys/base';
import { LysApp, LysEntity, RowAccess, SoftReference } from '@lys/core';
import { onEachDatabase, TestApp } from '@lys/test-support';
import { User, UserAuthModule } from '@lys/user-auth';
import { UserRoleModule } from '@lys/user-role';
import { Entity, JoinTable, ManyToMany } from 'typeorm';
import { Membership, OrganizationModule } from '../src/index.js';

@Entity('project')
@RowAccess({ organization: 'clientId' })
class Project extends LysEntity {
  @SoftReference('client') clientId!: string;
  @ManyToMany(() => User) @JoinTable() members!: User[];
}

@LysApp({
  name: 'projects',
  requires: [OrganizationModule],
  entities: [Project],
  migrations: [
    {
      name: '0001',
      async up(schema) {
        await schema.createTable('project', { columns: { client_id: { type: 'uuid' } } });
        const keyTo = (references) => ({ type: 'uuid', references, onDelete: 'cascade' });
        await schema.createTable('project_members_user', {
          columns: { project_id: keyTo('project'), user_id: keyTo('user') },
          unique: [['project_id', 'user_id']],
        });
      },
    },
  ],
})
class ProjectsModule {}

onEachDatabase('a link to a user who has left', (on) => {
  it('outlasts a new list, and goes when it is named, but not for another client', async () => {
    const apps = [BaseModule, UserAuthModule, UserRoleModule, OrganizationModule].map((each) =>
      each.forRoot(),
    );
    const app = await TestApp.start({ on, imports: [...apps, ProjectsModule] });
    const { database, system } = app;
    const owner = await app.asOwner();
    const { userId } = await app.asMember({ clientId: owner.clientId });
    const ctx = await app.contextOf(owner);
    const { id } = await database.create(ctx, Project, { memberIds: [userId] });
    await database.query(system, Membership).where({ userId }).deleteAll();
    const links = () => database.links(system, Project, 'members').count();
    const unlink = (as) => database.link(as, Project, id, 'members', { remove: [userId] });

    await database.update(ctx, Project, id, { memberIds: [] });
    await expect(unlink(await app.contextOf(await app.asOwner()))).rejects.toMatchObject({
      code: 'NOT_FOUND',
    });
    expect(await links()).toBe(1);
    await unlink(ctx);
    expect(await links()).toBe(0);
  });
});

import { Fixtures, type Values } from '@lys/core';
import { Role, RoleRights, RoleWebservices } from '@lys/user-role';
import { READ_PRIVATE_NOTES, SEE_ALL_TICKETS, SEE_COSTS, SET_COSTS } from './rights.js';

export class HelpdeskRoles extends Fixtures(Role) {
  rows(): Values<Role>[] {
    return [
      { id: 'AGENT_ROLE', description: "Works on their teams' tickets." },
      { id: 'ACCOUNTANT_ROLE', description: 'Reads every ticket, and its cost.' },
      { id: 'MANAGER_ROLE', description: 'Runs the helpdesk.' },
    ];
  }
}

const READING = ['allTeams', 'allTags', 'ticket', 'allTickets', 'dashboard', 'ticketChanged'];
const WORKING = [
  'createTicket',
  'updateTicket',
  'deleteTicket',
  'deletedTickets',
  'restoreTicket',
  'createNote',
  'deleteNote',
];
const MANAGING = ['createTeam', 'addTeamMember', 'removeTeamMember', 'createTag', 'deleteTag', 'purgeTicket'];

const afterRoles = { dependsOn: () => [HelpdeskRoles] };

export class HelpdeskWebservices extends RoleWebservices(
  {
    AGENT_ROLE: [...READING, ...WORKING],
    ACCOUNTANT_ROLE: READING,
    MANAGER_ROLE: [...READING, ...WORKING, ...MANAGING],
  },
  afterRoles,
) {}

export class HelpdeskRights extends RoleRights(
  {
    ACCOUNTANT_ROLE: [SEE_ALL_TICKETS, SEE_COSTS],
    MANAGER_ROLE: [SEE_ALL_TICKETS, READ_PRIVATE_NOTES, SEE_COSTS, SET_COSTS],
  },
  afterRoles,
) {}

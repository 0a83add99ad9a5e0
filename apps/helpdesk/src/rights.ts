import { Right } from '@lys/core';

export const SEE_ALL_TICKETS = new Right('see_all_tickets', "Sees every team's tickets");
export const READ_PRIVATE_NOTES = new Right('read_private_notes', "Reads others' private notes");
export const SEE_COSTS = new Right('see_costs', 'Sees what tickets cost');
export const SET_COSTS = new Right('set_costs', 'Says what tickets cost');

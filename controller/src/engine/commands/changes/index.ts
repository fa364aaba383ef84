// Changes to one cycle, or to a date whose cycles are still to open. The table is left alone.
import type { CommandDefinitions } from '../command.ts';
import { add } from './add.ts';
import { alter } from './alter.ts';

export const CHANGE_COMMANDS = {
  alter: { run: alter, addressesCycle: true },
  add: { run: add, addressesCycle: true },
} satisfies CommandDefinitions;

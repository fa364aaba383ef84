// A service as Estafet wants it, and what each service manager must say to get that.
import type { Role } from '../settings.ts';

export interface Service {
  role: Role;
  /** Of the command, and by default of the account. */
  name: string;
  /** The whole command line. It holds no setting but the data folder, so it can hold no secret. */
  argv: string[];
  account: string;
  dataFolder: string;
  /** The account's home, where the service starts. Jobs work there unless they are told otherwise. */
  home: string;
}

/** What an administrator chose at an earlier install, as far as its unit tells. */
export type Choices = Partial<Pick<Service, 'account' | 'dataFolder'>>;

export type CommandLine = [string, ...string[]];

/** Paths are as the running system sees them. `root` is the folder that stands for its `/`. */
export interface Manager {
  /** What holds the data folders and the homes. */
  stateFolder: string;
  /** Is there while the manager runs. */
  sign: string;
  unitPath(service: Pick<Service, 'role' | 'name'>): string;
  unit(service: Service): string;
  choicesIn(unit: string): Choices;
  /** Absent where accounts are not made for the user. */
  accountFile?(service: Service): { path: string; text: string; apply(root: string): CommandLine };
  /** So that it starts at boot. These also work on a system that is not running. */
  enable(service: Service, root: string): CommandLine[];
  disable(service: Service, root: string): CommandLine[];
  start(service: Service): CommandLine[];
  stop(service: Service): CommandLine[];
  /** What a person types to see its log. */
  logCommand(service: Service): string;
}

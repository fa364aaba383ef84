// The operator's verbs are defined once, against this. A shell, the console and the controller each supply their own.
import type { Client } from '../contract/client.ts';
import type { Durations } from '../contract/shapes/tables.ts';
import type { Style } from './text/style.ts';

/** As a function, it is asked again at each redraw. */
export type Doing = string | (() => string);

export interface Session {
  client: Client;
  /** Where a table file's history comes from, if not always from the controller. */
  durations?: (table: string) => Promise<Durations>;
  style: Style;
  /** Results. What is written has been made safe for a terminal. */
  write(text: string): void;
  /** Warnings and questions. */
  note(text: string): void;
  /** Says what is being done until the work ends. Absent where nothing can be redrawn. */
  whileBusy?: <Result>(doing: Doing, work: () => Promise<Result>) => Promise<Result>;
  /** Absent when there is nobody to ask. */
  ask?: (question: string, previewId?: string | null) => Promise<boolean>;
  /** Every question has been answered with yes beforehand. */
  yes: boolean;
  /** The preview that was answered so. */
  confirm?: string;
  /** Inside the controller there are no files of the operator's, and nobody to interrupt an endless wait. */
  place: 'operator' | 'controller';
  /** For a line that a table issues: SCD acts on that table, whichever is current. */
  table?: string;
  /** Ends a wait. */
  signal?: AbortSignal;
  /** Set by a verb whose answer is "no" or "it failed". */
  exitCode: number;
}

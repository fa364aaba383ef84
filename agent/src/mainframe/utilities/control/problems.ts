import { didYouMean } from '@estafet/shared/names';
import type { ControlProblem } from '../step/utility.ts';

export interface DdPosition {
  dd: string;
  line: number;
  column: number;
}

export const UNSUPPORTED = 'utility-unsupported';

/** Ends the reading of one statement. */
export class ControlError extends Error {
  readonly place: DdPosition;
  readonly code: string;

  constructor(place: DdPosition, message: string, code = 'utility-syntax') {
    super(message);
    this.place = place;
    this.code = code;
  }
}

/** For what is valid on z/OS, and so must not be taken for a slip of the hand. */
export function unsupported(place: DdPosition, what: string, advice = ''): ControlError {
  return new ControlError(place, `${what} is not supported.${advice && ` ${advice}`}`, UNSUPPORTED);
}

export function unknown(place: DdPosition, name: string, what: string, known: Iterable<string>): ControlError {
  return new ControlError(place, `"${name}" is not ${what}.${didYouMean(name, known)}`);
}

/** Gathers problems, so that one pass reports every bad statement. */
export class Problems {
  readonly list: ControlProblem[] = [];

  get hasErrors(): boolean {
    return this.list.some(({ severity }) => severity === 'error');
  }

  attempt<T>(read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof ControlError)) throw error;
      this.add(error);
      return undefined;
    }
  }

  add({ place, code, message }: ControlError): void {
    this.list.push({ ...place, severity: 'error', code, message });
  }

  warn(place: DdPosition, message: string): void {
    this.list.push({ ...place, severity: 'warning', code: 'utility-doubtful', message });
  }
}

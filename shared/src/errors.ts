/** Why a request was not carried out. Each kind has one exit code and one HTTP status. */
export type RefusalKind = 'invalid' | 'not-found' | 'conflict' | 'forbidden' | 'failed' | 'timeout' | 'unreachable';

/** A fault that the user can mend. It is shown as its message alone, never with a stack trace. */
export class Refusal extends Error {
  readonly kind: RefusalKind;

  constructor(kind: RefusalKind, message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = 'Refusal';
    this.kind = kind;
  }
}

/** The refusal of bad input. */
export function invalid(message: string, options?: ErrorOptions): Refusal {
  return new Refusal('invalid', message, options);
}

export const EXIT = { done: 0, failed: 1, badInput: 2, timedOut: 3, unreachable: 4 } as const;

const EXIT_CODES: Record<RefusalKind, number> = {
  invalid: EXIT.badInput,
  'not-found': EXIT.failed,
  conflict: EXIT.failed,
  forbidden: EXIT.failed,
  failed: EXIT.failed,
  timeout: EXIT.timedOut,
  unreachable: EXIT.unreachable,
};

export function exitCodeOf(error: unknown): number {
  return error instanceof Refusal ? EXIT_CODES[error.kind] : EXIT.failed;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The system's code for a failed call, such as `ENOENT`. */
export function errnoOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

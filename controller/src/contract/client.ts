import type { z } from 'zod';
import type { OperationName } from './routes.ts';
import type { SCHEMAS } from './schemas.ts';

/** What a caller gives. */
export type InputOf<Name extends OperationName> = z.input<(typeof SCHEMAS)[Name]['input']>;
/** The same, checked and with its defaults. */
export type RequestOf<Name extends OperationName> = z.output<(typeof SCHEMAS)[Name]['input']>;
export type OutputOf<Name extends OperationName> = z.output<(typeof SCHEMAS)[Name]['output']>;

/** A controller, over HTTP or in the same process. What it will not do, it rejects with a `Refusal`. */
export interface Client {
  call<Name extends OperationName>(name: Name, input: InputOf<Name>): Promise<OutputOf<Name>>;
}

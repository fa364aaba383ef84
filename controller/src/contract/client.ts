import type { z } from 'zod';
import type { OperationName, OPERATIONS } from './operations/index.ts';

/** What a caller gives. */
export type InputOf<Name extends OperationName> = z.input<(typeof OPERATIONS)[Name]['input']>;
/** The same, checked and with its defaults. */
export type RequestOf<Name extends OperationName> = z.output<(typeof OPERATIONS)[Name]['input']>;
export type OutputOf<Name extends OperationName> = z.output<(typeof OPERATIONS)[Name]['output']>;

/** A controller, over HTTP or in the same process. What it will not do, it rejects with a `Refusal`. */
export interface Client {
  call<Name extends OperationName>(name: Name, input: InputOf<Name>): Promise<OutputOf<Name>>;
}

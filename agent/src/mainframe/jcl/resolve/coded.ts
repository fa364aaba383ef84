// A job half-way to its model: symbols replaced, procedures expanded and overrides merged, with every parameter still
// as it was coded. Site rules and the expanded listing read this form.
import type { Branch, JclPosition } from '../model.ts';
import type { Operand } from '../syntax/operands.ts';

export interface Parameter extends Operand {
  /** It holds a symbol or a template that was reported, so nothing more can be said of it. */
  isUnknown: boolean;
  /** Where the step names in it are looked up, if not from its own step. */
  scope?: Scope;
}

/** By keyword. A DD's positional parameter is its own key, and DCB's subparameters stand beside the others. */
export type Parameters = Map<string, Parameter>;

export interface CodedAllocation {
  parameters: Parameters;
  data?: { lines: string[]; places: JclPosition[] };
  isFaulty: boolean;
  place: JclPosition;
}

export interface CodedDd {
  name: string;
  allocations: [CodedAllocation, ...CodedAllocation[]];
}

export interface CodedStep {
  kind: 'step';
  name: string;
  number: number;
  scope: Scope;
  parameters: Parameters;
  dds: CodedDd[];
  branches: Branch[];
  isFaulty: boolean;
  /** An INCLUDE member that is not at hand may hold more of its DDs. */
  isIncomplete: boolean;
  place: JclPosition;
}

/** The job itself, or one call of a procedure. */
export interface Scope {
  kind: 'scope';
  /** The calling EXEC's. */
  name: string;
  parent?: Scope;
  entries: (CodedStep | Scope)[];
  /** It may have more steps than these: its procedure, or an INCLUDE member in it, is not at hand. */
  isIncomplete: boolean;
}

export interface CodedJob {
  name: string;
  /** Accounting information and the programmer's name. */
  positionals: string[];
  parameters: Parameters;
  /** JOBLIB and its like. */
  dds: CodedDd[];
  steps: CodedStep[];
  scope: Scope;
  /** The steps, with a line for each IF, ELSE, ENDIF and call of a procedure between them. */
  outline: (CodedStep | string)[];
  place: JclPosition;
}

// One step's life. Its state is saved at three points, and whatever lies between two of them can be done again:
//
//   start    allocate, and prepare the process    saves `launch`
//   end      collect what the program wrote       saves `outcome`
//            carry out the dispositions           saves `isDisposed`
import { rm } from 'node:fs/promises';
import { ABEND } from '@estafet/shared/conditions';
import { messageOf, Refusal } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import { type Exit, HostError, judge, type StepOutcome, type StepStart } from '../../../job/job.ts';
import { Allocator } from './allocate.ts';
import { collect, type ExplainedExit } from './collect.ts';
import { dispose } from './dispose.ts';
import { prepareLaunch } from './launch.ts';
import type { StepScope } from './scope.ts';
import type { Binding, StepState } from './state.ts';

export class JclStep {
  readonly #scope: StepScope;
  readonly #save: (state: StepState) => void;

  constructor(scope: StepScope, save: (state: StepState) => void) {
    this.#scope = scope;
    this.#save = save;
  }

  /** `saved` is what an earlier call for this step left. */
  async start(saved: StepState | undefined): Promise<StepStart> {
    const state = saved ?? (await this.#prepare());
    if (state.launch !== undefined) return { launch: state.launch };
    return { outcome: await this.end(state, { cc: 0, abend: null }) };
  }

  async end(state: StepState, exit: Exit): Promise<StepOutcome> {
    const scope = this.#scope;
    const outcome = state.outcome ?? this.#judged(await collect(scope, state, exit));
    if (state.outcome === undefined) this.#save({ ...state, outcome });
    if (state.isDisposed !== true) {
      await dispose(scope, state.dds, outcome.abend !== null);
      this.#save({ ...state, outcome, isDisposed: true });
    }
    scope.hold.endWriting();
    await Promise.all([scope.folder, scope.hold.stepPidPath].map((path) => rm(path, { recursive: true, force: true })));
    return outcome;
  }

  /** Nobody knows how the step ended, as when the host went down. It counts as an abend that deletes nothing old. */
  async abandon(state: StepState): Promise<void> {
    const spared = (binding: Binding): Binding =>
      (binding.name ?? '') in this.#scope.own ? binding : { ...binding, abnormal: 'KEEP' };
    const dds = state.dds.map((dd) => ({ ...dd, bindings: dd.bindings.map(spared) }));
    await this.end({ ...state, dds }, { cc: null, abend: ABEND.cancelled });
  }

  async #prepare(): Promise<StepState> {
    const scope = this.#scope;
    await rm(scope.folder, { recursive: true, force: true });
    makeFolder(scope.folder);
    const dds = new Allocator(scope).allocate();
    scope.pins.save();
    let state: StepState = { number: scope.step.number, dds, views: [] };
    try {
      state = { ...state, ...(await prepareLaunch(scope, dds)) };
      if (state.launch === undefined) state.outcome = this.#judged({ cc: 0, abend: null });
    } catch (error) {
      if (!(error instanceof HostError || error instanceof Refusal)) throw error;
      const abend = error instanceof HostError ? error.abend : ABEND.cannotStart;
      state.outcome = this.#judged({ cc: null, abend, reason: messageOf(error) });
      scope.say(messageOf(error));
    }
    this.#save(state);
    return state;
  }

  #judged({ reason, ...exit }: ExplainedExit): StepOutcome {
    return { ...judge(exit, this.#scope.context.order.ok), reason };
  }
}

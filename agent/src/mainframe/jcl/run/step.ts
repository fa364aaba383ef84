// One step's life. Its state is saved at three points, and whatever lies between two of them can be done again:
//
//   start    allocate, and prepare the process    saves `launch`
//   end      collect what the program wrote       saves `outcome`
//            carry out the dispositions           saves `isDisposed`
import { rm } from 'node:fs/promises';
import { ABEND } from '@estafet/shared/conditions';
import { messageOf, Refusal } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import { type Exit, judge, Obstacle, type StepOutcome, type StepStart } from '../../../job/job.ts';
import { Allocator } from './allocate.ts';
import { collect, type Ending } from './collect.ts';
import { dispose } from './dispose.ts';
import { prepareLaunch } from './launch.ts';
import type { StepScene } from './context.ts';
import type { Binding, StepState } from './state.ts';

export class JclStep {
  private readonly scene: StepScene;
  private readonly save: (state: StepState) => void;

  constructor(scene: StepScene, save: (state: StepState) => void) {
    this.scene = scene;
    this.save = save;
  }

  /** `saved` is what an earlier call for this step left. */
  async start(saved: StepState | undefined): Promise<StepStart> {
    const state = saved ?? (await this.prepare());
    if (state.launch !== undefined) return { launch: state.launch };
    return { outcome: await this.end(state, { cc: 0, abend: null }) };
  }

  async end(state: StepState, exit: Exit): Promise<StepOutcome> {
    const { scene } = this;
    const outcome = state.outcome ?? this.judged(await collect(scene, state, exit));
    if (state.outcome === undefined) this.save({ ...state, outcome });
    if (state.isDisposed !== true) {
      await dispose(scene, state.dds, outcome.abend !== null);
      this.save({ ...state, outcome, isDisposed: true });
    }
    scene.hold.endWriting();
    await Promise.all([scene.folder, scene.hold.stepPidPath].map((path) => rm(path, { recursive: true, force: true })));
    return outcome;
  }

  /** Nobody knows how the step ended, as when the host went down. It counts as an abend that deletes nothing old. */
  async abandon(state: StepState): Promise<void> {
    const spared = (binding: Binding): Binding =>
      (binding.name ?? '') in this.scene.own ? binding : { ...binding, abnormal: 'KEEP' };
    const dds = state.dds.map((dd) => ({ ...dd, bindings: dd.bindings.map(spared) }));
    await this.end({ ...state, dds }, { cc: null, abend: ABEND.cancelled });
  }

  private async prepare(): Promise<StepState> {
    const { scene } = this;
    await rm(scene.folder, { recursive: true, force: true });
    makeFolder(scene.folder);
    const dds = new Allocator(scene).allocate();
    scene.pins.save();
    let state: StepState = { number: scene.step.number, dds, views: [] };
    try {
      state = { ...state, ...(await prepareLaunch(scene, dds)) };
      if (state.launch === undefined) state.outcome = this.judged({ cc: 0, abend: null });
    } catch (error) {
      if (!(error instanceof Obstacle || error instanceof Refusal)) throw error;
      const abend = error instanceof Obstacle ? error.abend : ABEND.cannotStart;
      state.outcome = this.judged({ cc: null, abend, reason: messageOf(error) });
      scene.say(messageOf(error));
    }
    this.save(state);
    return state;
  }

  private judged({ reason, ...exit }: Ending): StepOutcome {
    return { ...judge(exit, this.scene.context.order.ok), reason };
  }
}

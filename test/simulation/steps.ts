// The processes of steps on one host. They outlive an agent, and not a reboot. A step's text is one of:
//
//   work          takes a while, and ends with a status that the dice choose
//   say TEXT      as `work`, and gives TEXT to the agent, as `estafet-agent wto` does
//   ask TEXT      waits for a reply
//   serve         runs until it is stopped
import type { Launcher, ProcessEnd, StepId, StepProcess, Timing } from '../../agent/src/runner/launch/launcher.ts';
import type { AgentMachine } from './agent-machine.ts';
import { type Process, START } from './timeline.ts';
import type { World } from './world.ts';

const STATUSES = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 4, 4, 8, 8, 139];

export class Step {
  readonly id: StepId;
  readonly machine: AgentMachine;
  readonly timing: Timing;
  readonly question: string | undefined;
  /** Once set, its processes are gone. */
  ending: ProcessEnd | undefined;
  endedAtMs = 0;
  /** No agent can find it any more. */
  isOrphan = false;
  readonly gone = new AbortController();
  readonly #world: World;
  #stoppedWith: string | undefined;

  constructor(world: World, machine: AgentMachine, id: StepId, script: string, timing: Timing) {
    const { dice, timeline } = (this.#world = world);
    Object.assign(this, { id, machine, timing });
    const [verb, text] = script.split(' ');
    const takesMs = dice.below(50) + (world.isCalm ? 0 : dice.pick([0, 20, 300, 1000, 2000, 5000]));
    const status = world.isCalm ? 0 : dice.pick(STATUSES);
    if (verb === 'ask') this.question = text;
    else if (verb !== 'serve') timeline.after(takesMs, () => this.exit(status));
    if (verb === 'say') timeline.after(dice.below(takesMs), () => this.ending || machine.say(text));
  }

  exit(status: number) {
    const at = START + this.#world.timeline.elapsedMs + this.machine.skewMs;
    if (this.#stoppedWith === undefined) this.end({ kind: 'exited', status, at });
  }

  /** Some ignore TERM, and last until KILL. */
  stop(abend: string) {
    if (this.ending || this.#stoppedWith !== undefined) return;
    this.#stoppedWith = abend;
    this.#world.timeline.after(this.#world.dice.pick([1, 30, 3000]), () => this.end({ kind: 'stopped', abend }));
  }

  end(ending: ProcessEnd) {
    if (this.ending) return;
    const { timeline } = this.#world;
    [this.ending, this.endedAtMs] = [ending, timeline.elapsedMs];
    timeline.note(this.machine.name, `step ${keyOf(this.id)} ${JSON.stringify(ending)}`);
    this.gone.abort('ended');
  }
}

export const keyOf = ({ runId, number }: StepId) => `${runId}.${number}`;

/** It has no claim to fall back on, as the real one has: an agent that launches a step twice begins it twice. */
export function launcherFor(world: World, machine: AgentMachine, agent: Process): Launcher {
  const watched = (step: Step): StepProcess => ({
    timing: step.timing,
    stop: (abend) => void (agent.isDead || step.stop(abend)),
    ended: new Promise((resolve) => {
      const tell = () => agent.soon(() => resolve(step.ending!));
      if (step.ending) tell();
      else step.gone.signal.addEventListener('abort', tell);
    }),
  });
  return {
    boot: String(machine.boot),
    launch(id, { command, env }, timing) {
      machine.beforeWrite();
      if (agent.isDead) return { timing, ended: new Promise(() => {}), stop() {} };
      const step = new Step(world, machine, id, command.script, timing);
      world.referee.stepBegan(step, env);
      machine.adopt(step);
      return watched(step);
    },
    adopt(id, stopWith) {
      const step = machine.steps.get(keyOf(id));
      if (stopWith !== undefined && !agent.isDead) step?.stop(stopWith);
      return step && watched(step);
    },
    close() {},
  };
}

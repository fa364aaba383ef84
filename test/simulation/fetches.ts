// What steps write, and whether just that arrives. Each file's bytes name the step that wrote it.
import { resolve } from 'node:path';
import type { AgentMachine } from './agent-machine.ts';
import { PROMISES } from './promises.ts';
import { keyOf, type Step } from './steps.ts';
import type { World } from './world.ts';

/** The largest takes several writes, and so can be cut short. */
const SIZES = [0, 100, 100, 40_000, 300_000, 600_000];
/** Why a fetch may fail in a site where only tables, operators and faults are to blame. */
const SOUND_REFUSALS =
  /has not run|has changed since|no step that has ended declares|ran before the table asked|has been removed|knows of no such fetch|made on another host|at the same time/;

export class FetchChecks {
  readonly #world: World;
  /** By step, the files that it left. */
  readonly #left = new Map<string, Map<string, Buffer>>();
  /** By host and path, all that has landed there. */
  readonly #landed = new Map<string, Buffer[]>();
  /** By run, its fetches as they were stored. */
  readonly #ordered = new Map<string, { file: string; to: string; steps: string[] }[]>();

  constructor(world: World) {
    this.#world = world;
  }

  runOrdered(runId: string, { fetches }) {
    const cycleId = runId.split('/').slice(0, -2).join('/');
    const stepsOf = ({ job, sources }) =>
      sources.flatMap(({ steps }) =>
        steps.toReversed().map(({ run, number }) => `${cycleId}/${job.toLowerCase()}/${run}.${number}`),
      );
    if (fetches)
      this.#ordered.set(
        runId,
        fetches.map((fetch) => ({ ...fetch, steps: stepsOf(fetch) })),
      );
  }

  /** Its outputs are half written until it ends. */
  stepBegan(step: Step, isForgotten?: boolean) {
    const { id, machine } = step;
    const { dice, timeline } = this.#world;
    const { body, restart } = machine.agent!.activeOrders.find(({ runId }) => runId === id.runId)!;
    if (id.number === 1 && !restart?.fromStep && !isForgotten) this.#checkArrived(step);
    const outputs = (body.steps[id.number - 1].outputs ?? []).map((output) => resolve('/nowhere', output));
    const paths = outputs.flatMap((path) => (path.endsWith('.d') ? [`${path}/a`, `${path}/deep/b`] : path));
    if (paths.length === 0) return;
    for (const path of paths) machine.files.put(path, Buffer.from(`half written by ${keyOf(id)}`));
    step.gone.signal.addEventListener('abort', () => {
      const files = new Map(paths.map((path) => [path, Buffer.alloc(dice.pick(SIZES), `${keyOf(id)} ${path} `)]));
      for (const [path, bytes] of files) machine.files.put(path, bytes);
      this.#left.set(keyOf(id), files);
      const path = dice.pick(paths);
      const spoil = () => machine.files.put(path, Buffer.alloc(files.get(path)!.length, 'changed later'));
      if (!this.#world.isCalm && dice.percent(15))
        timeline.after(dice.between(200, 2000), () => machine.files.nodes.get(path)!.isSeen && spoil());
    });
  }

  landed({ name }: AgentMachine, nodes: [string, { bytes?: Buffer }][]) {
    for (const [path, { bytes }] of nodes) {
      if (!bytes) continue;
      const isWhole = [...this.#left.values()].some((files) => [...files.values()].some((left) => left.equals(bytes)));
      this.#expect(isWhole, `${path} has landed on ${name}, and no step has left a file like it.`);
      this.#landed.set(`${name} ${path}`, [...(this.#landed.get(`${name} ${path}`) ?? []), bytes]);
    }
  }

  runEnded(runId: string, reason = '') {
    if (!reason.includes('It cannot fetch')) return;
    this.#expect(SOUND_REFUSALS.test(reason), `${runId} has failed for no good cause: ${reason}`);
    if (reason.includes('has changed since')) this.#world.timeline.count('fetches of a changed file refused');
  }

  #checkArrived({ id, machine }: Step) {
    for (const { file, to, steps } of this.#ordered.get(id.runId) ?? []) {
      const [source, target] = [resolve('/nowhere', file), resolve('/nowhere', to)];
      const left = steps.map((step) => [...(this.#left.get(step) ?? [])].filter(([path]) => path.startsWith(source)));
      for (const [path, bytes] of left.find((files) => files.length > 0) ?? []) {
        const landed = this.#landed.get(`${machine.name} ${target}${path.slice(source.length)}`) ?? [];
        this.#expect(
          landed.some((each) => each.equals(bytes)),
          `${id.runId} began without ${path}.`,
        );
        this.#world.timeline.count('files fetched');
      }
    }
  }

  #expect(holds: boolean, text: string) {
    if (!holds) this.#world.timeline.fail(PROMISES.fetched, text);
  }
}

// kill -9 of controllers and agents, at seeded points of nights in which every step writes a witness line.
// The seed fixes the victims and how far the night has got; what each process is doing just then is left to chance.
import { setTimeout as pause } from 'node:timers/promises';
import fc from 'fast-check';
import type { Report } from '../../controller/src/contract/shapes/cycles.ts';
import { ESTAFET } from '../support/site.ts';
import { eventually, type FaultySite, type StoreKind } from './support.ts';

const SYSTEMS = ['east', 'west', 'north'];
const [CHAINS, LINKS, STEPS] = [4, 25, 3];
const STEPS_A_NIGHT = CHAINS * LINKS * STEPS;
const MOST_STEPS_BETWEEN_BLOWS = 60;

/** Each job starts on another host when the second of its predecessor's three steps ends. */
const JOBS = Array.from({ length: CHAINS * LINKS }, (_, index) => ({
  name: `J${index}`,
  system: SYSTEMS[index % SYSTEMS.length],
  after: index < CHAINS ? undefined : `J${index - CHAINS}.s1`,
  codes: Array.from({ length: STEPS }, (_, step) => (index + step) % 5),
}));

const TABLE = JSON.stringify({
  workloads: JOBS.map(({ codes, ...job }) => ({
    ...job,
    ok: 4,
    steps: codes.map((cc, step) => ({
      name: `s${step}`,
      run: `echo "$ESTAFET_DATE ${job.name}.s${step}" >> witness; ${cc === 0 ? 'sleep 0.05; ' : ''}exit ${cc}`,
    })),
  })),
});

const BLOW = fc.record({
  afterSteps: fc.integer({ min: 1, max: MOST_STEPS_BETWEEN_BLOWS }),
  victims: fc.subarray(['controller', ...SYSTEMS], { minLength: 1 }),
  /** Its successor is killed too, this long into its own recovery. */
  againAfterMs: fc.option(fc.integer({ min: 100, max: 900 }), { freq: 2 }),
});

export interface Damage {
  steps: number;
  /** Steps that began more than once. */
  twice: string[];
  /** Steps that never began, or whose cc the controller does not have. */
  lost: string[];
  /** Jobs that began before the step that they wait for. */
  early: string[];
}

export class Storm {
  readonly kills = { controllers: 0, agents: 0 };
  readonly damage: Damage = { steps: 0, twice: [], lost: [], early: [] };
  /** From the kill of a leader until its standby answers as the leader. */
  readonly takeoversMs: number[] = [];
  readonly #controllers: string[];
  #leader: string;

  constructor(
    readonly site: FaultySite,
    store: StoreKind,
  ) {
    this.#controllers = store === 'Redis' ? ['first', 'second'] : ['only'];
    this.#leader = this.#controllers[0];
  }

  /** Runs whole nights until it has made at least so many kills. */
  async rage(seed: number, kills: number) {
    const { site } = this;
    await site.open(this.#controllers, SYSTEMS);
    await site.load('night', TABLE);
    const blows = fc.sample(fc.noBias(BLOW), { seed, numRuns: kills });
    const hasMore = () => this.kills.controllers + this.kills.agents < kills;
    for (let night = 1; hasMore(); night++) {
      const date = new Date(Date.UTC(2030, 0, night)).toISOString().slice(0, 10);
      await site.client.call('start', { table: 'night', date });
      const begun = () => site.lines('witness').length;
      while (hasMore() && begun() + blows[0].afterSteps < STEPS_A_NIGHT) {
        const { afterSteps, victims, againAfterMs } = blows.shift()!;
        const mark = Math.min(begun() + afterSteps, STEPS_A_NIGHT);
        await eventually(`step ${mark} of ${date}`, () => begun() >= mark);
        await Promise.all(victims.map((victim) => this.#strike(victim, againAfterMs)));
      }
      this.#assess(await site.ending('night'), site.lines('witness'));
      site.write('witness');
    }
  }

  #strike(victim: string, againAfterMs: number | null) {
    return victim === 'controller' ? this.#strikeLeader(againAfterMs) : this.#strikeAgent(victim, againAfterMs);
  }

  async #strikeAgent(system: string, againAfterMs: number | null) {
    const { site } = this;
    for (const delayMs of againAfterMs === null ? [0] : [0, againAfterMs]) {
      await pause(delayMs);
      await this.#kill(site.agents[system], 'agents');
      site.startAgent(system);
    }
    await site.agents[system].prints(/Connected to the controller/);
  }

  async #strikeLeader(againAfterMs: number | null) {
    const { site } = this;
    const victim = this.#leader;
    const standbys = this.#controllers.filter((name) => name !== victim);
    const { address, url } = site.controllers[victim];
    const killedAt = performance.now();
    await this.#kill(site.controllers[victim], 'controllers');
    if (standbys.length > 0) {
      this.#leader = await site.findLeader(...standbys);
      this.takeoversMs.push(Math.round(performance.now() - killedAt));
    }
    if (againAfterMs !== null) {
      const ports = ['--listen', address, '--http', new URL(url).host];
      const doomed = site.launch([ESTAFET, 'controller', '--data', site.path(victim), ...ports]);
      await pause(againAfterMs);
      await this.#kill(doomed, 'controllers');
    }
    await site.startController(victim);
    this.#leader = await site.findLeader(...this.#controllers);
  }

  async #kill(program: FaultySite['agents'][string], kind: keyof Storm['kills']) {
    if ((await program.stop('SIGKILL')) !== null) throw new Error(`It ended by itself:\n${program.text.slice(-3000)}`);
    this.kills[kind]++;
  }

  #assess({ date, workloads }: Report, witness: string[]) {
    const { damage } = this;
    damage.steps += witness.length;
    damage.twice.push(...witness.filter((line, place) => !line.startsWith(date) || witness.indexOf(line) !== place));
    JOBS.forEach(({ name, after, codes }, index) => {
      const { status, steps } = workloads[index];
      codes.forEach((cc, step) => {
        const line = `${date} ${name}.s${step}`;
        if (status !== 'ok' || steps[step]?.cc !== cc || !witness.includes(line)) damage.lost.push(`${line} ${status}`);
      });
      const [cause, start] = [`${date} ${after}`, `${date} ${name}.s0`].map((line) => witness.indexOf(line));
      if (after && start >= 0 && (cause < 0 || start < cause)) damage.early.push(`${date} ${name}`);
    });
  }
}

import type { StepOutput } from '../../runner/output/observer.ts';
import { isWithin } from '../../job/policy.ts';
import type { ListenerServices } from '../common/services.ts';

/** The files that one step has declared. A folder stands for what is in it. */
export interface Claim {
  runId: string;
  number: number;
  paths: string[];
  hasEnded: boolean;
}

/** For a listener that names a job: a file counts from the start of a step that declares it, until that step has let it go. */
export class Claims {
  readonly #key: string;
  readonly #services: ListenerServices;
  #claims: Claim[];

  constructor(key: string, services: ListenerServices) {
    this.#key = key;
    this.#services = services;
    this.#claims = services.spool.get<Claim[]>(key) ?? [];
  }

  open(step: StepOutput): void {
    const [{ runId, number }, paths] = [step, step.declaredFiles()];
    if (paths.length > 0 && !this.#of(step)) this.#save([...this.#claims, { runId, number, paths, hasEnded: false }]);
  }

  end(step: StepOutput): void {
    const own = this.#of(step);
    if (own) this.#save(this.#claims.map((claim) => (claim === own ? { ...claim, hasEnded: true } : claim)));
  }

  /** The claims of steps that have ended. A run that was lost never says so. */
  get ended(): Claim[] {
    return this.#claims.filter(({ hasEnded, runId }) => hasEnded || !this.#services.isActive(runId));
  }

  cover(path: string): boolean {
    return this.#claims.some((claim) => covers(claim, path));
  }

  /** Whether a step that declares the file is running. */
  hold(path: string): boolean {
    return this.#claims.some((claim) => !claim.hasEnded && covers(claim, path) && this.#services.isActive(claim.runId));
  }

  /** Forgets each of these claims that covers none of the files still to be reported. */
  retire(ended: readonly Claim[], pending: readonly string[]): void {
    const done = ended.filter((claim) => !pending.some((path) => covers(claim, path)));
    if (done.length > 0) this.#save(this.#claims.filter((claim) => !done.includes(claim)));
  }

  #of({ runId, number }: StepOutput): Claim | undefined {
    return this.#claims.find((claim) => claim.runId === runId && claim.number === number);
  }

  #save(claims: Claim[]): void {
    this.#claims = claims;
    if (claims.length > 0) this.#services.spool.put(this.#key, claims);
    else this.#services.spool.remove(this.#key);
  }
}

function covers({ paths }: Claim, path: string): boolean {
  return paths.some((declared) => isWithin(declared, path));
}

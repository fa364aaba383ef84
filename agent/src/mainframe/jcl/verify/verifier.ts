// Checks JCL jobs without running them, carrying files and data sets from one to the next.
// Jobs are added in an order in which they could run, and judged once all are known.
import type { JobOrder, StepName } from '@estafet/protocol/jobs';
import { Refusal } from '@estafet/shared/errors';
import type { Finding } from '@estafet/shared/findings';
import { listNames } from '@estafet/shared/names';
import { Catalogue } from '../../datasets/catalogue.ts';
import { environmentOf, type Folders } from '../resolve/members.ts';
import { readJobs } from '../resolve/resolve.ts';
import { readSite } from '../site.ts';
import { readMemberFile } from '../syntax/encoding.ts';
import { Reporter } from '../syntax/reporter.ts';
import { Rights } from './access.ts';
import { type Assumption, Inspection } from './inspection.ts';
import { inspectJob } from './job.ts';
import { CatalogueForecast } from './catalogue-forecast.ts';
import { Precedence } from './precedence.ts';
import { readRules } from './rule-file.ts';
import { applyRules } from './rules.ts';
import { supposeFetched } from './fetches.ts';

export interface JclJob {
  file: string;
  order: JobOrder;
  system: string;
  libraries: Folders['libraries'];
  /** Its working folder. */
  dir: string;
  /** The workloads, already added, that are sure to precede it. */
  after: readonly string[];
}

export interface JclSummary {
  /** Absent if they are not all known. */
  steps?: StepName[];
  /** The paths that it leaves behind. */
  outputs: string[];
}

export class JclVerifier {
  readonly #precedence = new Precedence();
  readonly #forecast: CatalogueForecast;
  readonly #jobs: { workload: string; file: string; inspection: Inspection }[] = [];
  readonly #rights = new Map<string | undefined, Rights | undefined>();
  readonly #ruleFiles = new Map<string | undefined, ReturnType<typeof readRules>>();

  constructor(datasets: string) {
    this.#forecast = new CatalogueForecast(new Catalogue(datasets), this.#precedence);
  }

  /** A job that is not JCL takes part through the outputs that its steps declare. */
  addOther(workload: string, after: readonly string[], steps: readonly { name: string; outputs: string[] }[]): void {
    this.#precedence.add(workload, after);
    for (const { name, outputs } of steps) {
      for (const path of outputs)
        this.#forecast.record(path, {}, { workload, step: name, branches: [], isDoubtful: false });
    }
  }

  add(job: JclJob): JclSummary {
    const { file, order, dir } = job;
    const { workload, user, env } = order;
    this.#precedence.add(workload, job.after);
    if (!this.#rights.has(user)) this.#rights.set(user, Rights.of(user));
    const rights = this.#rights.get(user);
    const inspection = new Inspection({ forecast: this.#forecast, reporter: new Reporter(), rights, dir, env });
    this.#jobs.push({ workload, file, inspection });
    const start = { file, line: 1, column: 1 };
    if (!rights)
      inspection.reporter.warn(start, 'not-checked', `Access was not checked: there is no account "${user}".`);
    try {
      return { steps: this.#inspect(job, inspection), outputs: [...inspection.outputs] };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      inspection.reporter.error(start, 'unreadable', error.message);
      return { outputs: [] };
    }
  }

  findings(): { workload: string; findings: Finding[] }[] {
    return this.#jobs.map(({ workload, file, inspection: { reporter, assumptions } }) => {
      for (const assumption of assumptions.splice(0)) this.#judge(assumption, workload, reporter);
      return { workload, findings: reporter.findings(file) };
    });
  }

  #inspect({ file, order, system, libraries }: JclJob, inspection: Inspection): StepName[] | undefined {
    const { reporter } = inspection;
    const { text } = readMemberFile(file);
    const environment = environmentOf(
      { order, system, libraries, datasets: this.#forecast.catalogue.folder },
      'warning',
    );
    const readings = readJobs(file, text, environment, reporter);
    const [first] = readings;
    if (reporter.errors > 0) {
      const place = first?.job.place ?? { file, line: 1, column: 1 };
      return void inspection.notChecked(place, 'What this job needs of the host', 'its errors must be mended first.');
    }
    const site = readSite(libraries);
    const known = this.#ruleFiles.get(site.file);
    const { rules, findings } = known ?? readRules(site.file);
    this.#ruleFiles.set(site.file, { rules, findings });
    for (const finding of known ? [] : findings) reporter.add(finding.severity, finding, finding.code, finding.message);
    if (first) supposeFetched({ order, system }, first, inspection);
    for (const reading of readings) {
      inspectJob(order.workload, reading, { libraries, site }, inspection);
      applyRules(rules, reading.coded, reporter);
    }
    return first?.coded.scope.isIncomplete ? undefined : first?.job.steps;
  }

  #judge({ key, label, place, fault }: Assumption, workload: string, reporter: Reporter): void {
    const changers = this.#forecast.changers(key);
    const rivals = changers.flatMap((chain) => this.#precedence.rivalsIn(chain, workload));
    if (rivals.length > 0) {
      const cause = `${label} is made, written or deleted by ${listNames(rivals)}, and ${workload} may come before or after.`;
      reporter.warn(place, 'dataset-race', `${cause}\nName the one that is to be first in the other's "after".`);
    } else if (fault) {
      const others = changers.flat().filter((other) => this.#precedence.follows(other, workload));
      const hint = others.length > 0 ? `\nIt is changed by ${listNames(others)}, but only afterwards.` : '';
      reporter.add(fault.severity, place, fault.code, fault.message + hint);
    }
  }
}

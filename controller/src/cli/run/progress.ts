// What `estafet run` shows as it goes: a line for each thing that has happened and, on a terminal, what runs now below.
import { clearScreenDown, moveCursor } from 'node:readline';
import { formatDuration } from '@estafet/shared/time/durations';
import { stepsWorthShowing } from '../../verbs/report/timeline.ts';
import { tally } from '../../verbs/text/cycles.ts';
import { clip, clock, codeOf, grid, pad, took, widthOf } from '../../verbs/text/layout.ts';
import { safe } from '../../verbs/text/safe.ts';
import { messageLine } from '../../verbs/text/status.ts';
import { PLAIN, type Style, styleOf, toneOf } from '../../verbs/text/style.ts';
import { MESSAGE } from '../../engine/messages/post.ts';
import type { Client } from '../../contract/client.ts';
import type { Report, StepView, WorkloadView } from '../../contract/shapes/cycles.ts';
import type { MessageView } from '../../contract/shapes/site.ts';

const FRAME_MS = 120;
/** Drawing shares a thread with the engine, and may take no more than one part in this many. */
const SHARE = 20;
const PANEL_ROWS = 8;
const NAME_COLUMNS = 28;
/** Console messages that the lines about workloads, or the report, make needless. */
const TOLD_OTHERWISE = new Set<string>(
  (['cycleStarted', 'cycleComplete', 'stuck', 'failed', 'agentCame', 'commandDone'] as const).map(
    (name) => MESSAGE[name],
  ),
);

export class Progress {
  readonly #style: Style = styleOf(process.stderr);
  readonly #client: Client;
  readonly #cycle: { table: string; cycle: string };
  readonly #told = new Set<string>();
  #news: { at: string; line: string }[] = [];
  #panelRows = 0;
  #timer?: NodeJS.Timeout;
  #isFinished = false;

  constructor(client: Client, { table, cycle }: { table: string; cycle: string }) {
    this.#client = client;
    this.#cycle = { table, cycle };
    this.#drawLater(0);
  }

  hear(message: MessageView): void {
    if (message.suppressed || TOLD_OTHERWISE.has(message.id)) return;
    this.#news.push({ at: message.at, line: messageLine(safe(message), this.#style, message.at) });
  }

  finish(report?: Report): void {
    if (this.#isFinished) return;
    this.#isFinished = true;
    clearTimeout(this.#timer);
    if (report) this.#draw(safe(report));
    else this.#erasePanel();
    process.stderr.write('\n');
  }

  #drawLater(delayMs: number): void {
    const draw = async (): Promise<void> => {
      const began = performance.now();
      const report = await this.#client.call('report', { ...this.#cycle, triggers: false });
      if (this.#isFinished) return;
      this.#draw(safe(report));
      this.#drawLater(Math.max(FRAME_MS, (performance.now() - began) * SHARE));
    };
    // Whoever waits for the cycle meets the same fault, and reports it.
    this.#timer = setTimeout(() => void draw().catch(() => this.finish()), delayMs);
  }

  #draw(report: Report): void {
    for (const workload of report.workloads) this.#gatherNews(workload, report);
    const lines = this.#news.sort((a, b) => Date.parse(a.at) - Date.parse(b.at)).map(({ line }) => line);
    const panel = this.#style.lively && !this.#isFinished ? this.#panel(report) : [];
    this.#erasePanel();
    process.stderr.write([...lines, ...panel].map((line) => `${line}\n`).join(''));
    this.#news = [];
    this.#panelRows = panel.length;
  }

  #erasePanel(): void {
    if (this.#panelRows === 0) return;
    moveCursor(process.stderr, 0, -this.#panelRows);
    clearScreenDown(process.stderr);
  }

  #gatherNews(workload: WorkloadView, { startedAt }: Report): void {
    const { name, system, runs, triggeredBy } = workload;
    const tell = (at: string | null, subject: string, status: string, detail: string): void => {
      if (at === null || this.#told.has(`${subject} ${status} ${at}`)) return;
      this.#told.add(`${subject} ${status} ${at}`);
      const who = `${subject}${system === null ? '' : ` on ${system}`}`;
      const word = this.#style.paint(toneOf(status), pad(status, 9));
      this.#news.push({ at, line: `${clock(at, startedAt)} ${word} ${pad(who, NAME_COLUMNS)} ${detail}`.trimEnd() });
    };
    const result = (part: StepView | WorkloadView): string => [codeOf(part), took(part)].filter(Boolean).join(', ');
    if (system !== null)
      tell(
        workload.startedAt,
        name,
        'started',
        [triggeredBy?.text, runs > 1 && `run ${runs}`].filter(Boolean).join(', '),
      );
    for (const step of stepsWorthShowing(workload))
      tell(step.endedAt, `${name}.${step.name}`, step.status, result(step));
    tell(workload.endedAt, name, workload.status, result(workload));
  }

  #panel(report: Report): string[] {
    const since = (instant: string | null): string =>
      instant === null ? '' : formatDuration(Math.round((Date.now() - Date.parse(instant)) / 100) * 100);
    const running = report.workloads.filter(({ status }) => status === 'running');
    const rows = running.slice(0, PANEL_ROWS).map((workload) => {
      const step = stepsWorthShowing(workload).find(({ status }) => status === 'running');
      return [`  ${workload.name}${step ? `.${step.name}` : ''}`, workload.system, since(workload.startedAt)];
    });
    // While nothing runs, the reasons are all there is to watch.
    const waiting =
      running.length > 0 ? [] : report.workloads.filter(({ status }) => status === 'waiting').slice(0, PANEL_ROWS);
    const lines = [
      `${report.table} ${report.date}, ${since(report.startedAt)}: ${tally(report, PLAIN)}`,
      ...grid([...rows, ...waiting.map(({ name, reason }) => [`  ${name}`, reason])]),
    ];
    // A line that wrapped could not be erased.
    const width = this.#style.columns - 1;
    return [
      '',
      ...lines.map((line, index) =>
        this.#style.paint(index === 0 ? 'strong' : 'busy', widthOf(line) > width ? clip(line, width) : line),
      ),
    ];
  }
}

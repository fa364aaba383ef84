// What a simulation is to suppose. It is kept in the address, so that a scenario can be passed on.
import { X } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { useSearchParams } from 'wouter';
import { useRead } from '../../lib/queries.ts';
import { useSite } from '../../lib/site.ts';
import { Labelled, Select } from '../../ui/controls.tsx';

const KINDS = {
  fail: { label: 'A job fails', subject: 'Job or job.step', amount: ['With cc', '8'], words: 'fails with' },
  slow: { label: 'A job is slow', subject: 'Job or job.step', amount: ['Slower by', '2h'], words: 'is slower by' },
  down: { label: 'A system is down', subject: 'System', amount: undefined, words: 'is down' },
  event: { label: 'An event comes', subject: 'Event', amount: undefined, words: 'comes' },
} as const;
type Kind = keyof typeof KINDS;
const KIND_NAMES = Object.keys(KINDS) as Kind[];

/** As a simulation takes them. A kind of which there are none is left out. */
export function useSuppositions(): Partial<Record<Kind, string[]>> {
  const [parameters] = useSearchParams();
  return Object.fromEntries(
    KIND_NAMES.filter((kind) => parameters.has(kind)).map((kind) => [kind, parameters.getAll(kind)]),
  );
}

export function useEdit(): (change: (next: URLSearchParams) => void) => void {
  const [parameters, setParameters] = useSearchParams();
  return (change) => {
    const next = new URLSearchParams(parameters);
    change(next);
    setParameters(next, { replace: true });
  };
}

export function Supposed(): ReactNode {
  const [given, edit] = [useSuppositions(), useEdit()];
  const supposed = KIND_NAMES.flatMap((kind) => (given[kind] ?? []).map((text) => ({ kind, text })));
  if (supposed.length === 0) return null;
  return (
    <div className="row">
      {supposed.map(({ kind, text }, index) => (
        <button key={index} className="chip" onClick={() => edit((next) => next.delete(kind, text))}>
          {KINDS[kind].amount ? text.replace('=', ` ${KINDS[kind].words} `) : `${text} ${KINDS[kind].words}`}
          <X role="img" aria-label="Remove" />
        </button>
      ))}
    </div>
  );
}

/** It offers the jobs of `table`, or with none, the names of `tables` to begin with. */
export function Suppose({ table, tables = [] }: { table?: string; tables?: string[] }): ReactNode {
  const edit = useEdit();
  const [kind, setKind] = useState<Kind>('fail');
  const outline = useRead('table', { table: table ?? '' }, { enabled: table !== undefined }).data?.outline ?? [];
  const { subject, amount } = KINDS[kind];
  const { agents } = useSite();
  const systems = table === undefined ? agents.map(({ system }) => system) : outline.flatMap((each) => each.systems);
  const jobs = [...outline.map(({ name }) => name), ...tables.map((name) => `${name}/`)];
  const names = kind === 'event' ? ['all'] : kind === 'down' ? systems : jobs;
  return (
    <form
      className="row fields"
      action={(form) =>
        edit((next) => next.append(kind, (form.getAll('part') as string[]).map((part) => part.trim()).join('=')))
      }
    >
      <Labelled label="Suppose that">
        <Select
          label="Suppose that"
          value={kind}
          onChange={(value) => setKind(value as Kind)}
          options={KIND_NAMES.map((name) => [name, KINDS[name].label])}
        />
      </Labelled>
      <Labelled label={subject}>
        <input
          name="part"
          required
          list="subjects"
          placeholder={
            kind === 'event' ? 'message:READY@23:30' : amount && table === undefined ? 'table/JOB' : undefined
          }
          autoComplete="off"
          spellCheck={false}
        />
      </Labelled>
      <datalist id="subjects">
        {[...new Set(names)].slice(0, 1000).map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
      {amount && (
        <Labelled label={amount[0]}>
          <input key={kind} name="part" required size={5} defaultValue={amount[1]} autoComplete="off" />
        </Labelled>
      )}
      <button className="primary">Play it</button>
    </form>
  );
}

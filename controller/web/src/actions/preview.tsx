import { ArrowRight, Check, Minus, Play } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Change, OutputOf } from '../api/types.ts';
import { Changes } from '../tables/changes.tsx';
import { Findings } from '../ui/findings.tsx';
import { Notice } from '../ui/page.tsx';
import { Badge } from '../ui/status.tsx';
import { count } from '../ui/words.ts';

interface Props {
  change: Change & Partial<OutputOf<'loadTables'>>;
  refused: boolean;
}

export function Preview({ change, refused }: Props): ReactNode {
  const { summary, effects, warnings, plans, tables = [], findings = [] } = change;
  const edits = tables.flatMap((table) => table.changes);
  const heading = refused ? 'This cannot be done yet' : 'What will happen if you confirm';
  return (
    <section className="preview" aria-label={heading}>
      <h3>{heading}</h3>
      {!refused && <p className="prose">{summary}</p>}
      {plans.map((plan) => (
        <Plan key={plan.workload} plan={plan} />
      ))}
      {edits.length > 0 && <Changes changes={edits} />}
      {effects.length > 0 && !refused && (
        <ul className="effects" tabIndex={0} aria-label={`${count(effects.length, 'change')} of status`}>
          {effects.map(({ table, workload, from, to }, index) => (
            <li key={index}>
              <strong>{table === change.table ? workload : `${table} / ${workload}`}</strong>
              <Badge status={from} />
              <ArrowRight role="img" aria-label="becomes" />
              <Badge status={to} />
            </li>
          ))}
        </ul>
      )}
      {warnings.map((warning) => (
        <Notice key={warning} kind="warning">
          {warning}
        </Notice>
      ))}
      {findings.length > 0 && <Findings findings={findings} />}
    </section>
  );
}

function Plan({ plan }: { plan: Change['plans'][number] }): ReactNode {
  return (
    <>
      <ol className="restart-plan" aria-label={`Steps of ${plan.workload}`}>
        {plan.steps.map((step, index) => {
          const number = index + 1;
          const kept = number < plan.from && !plan.passedOver.includes(number);
          const runs = number >= plan.from && number <= plan.to;
          return (
            <li key={index} className={runs ? 'runs' : undefined}>
              {kept ? <Check /> : runs ? <Play /> : <Minus />}
              <strong>{step}</strong>
              <span>{kept ? 'keeps its result' : runs ? 'runs' : 'does not run'}</span>
            </li>
          );
        })}
      </ol>
      {[...plan.notes, ...plan.setAside.map((path) => `Set aside first: ${path}`)].map((note) => (
        <Notice key={note} kind="info">
          {note}
        </Notice>
      ))}
      {plan.refusals.map((refusal) => (
        <Notice key={refusal} kind="error">
          {refusal}
        </Notice>
      ))}
    </>
  );
}

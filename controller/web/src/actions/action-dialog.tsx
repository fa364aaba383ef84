// Shows what a change would do, by a dry run of that very change, and makes it only when confirmed.
import { keepPreviousData, useMutation, useQuery } from '@tanstack/react-query';
import { useMemo, useState, type ReactNode } from 'react';
import { ApiError, newKey, request } from '../api/call.ts';
import { refreshAll } from '../api/refresh.ts';
import type { Change, OperationName, OutputOf } from '../api/types.ts';
import { Checkbox, Labelled, Select, useSettled } from '../ui/controls.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Findings } from '../ui/findings.tsx';
import { Loading, Notice } from '../ui/page.tsx';
import { inputFrom, type Action, type Field, type Typed } from './action.ts';
import { Preview } from './preview.tsx';

interface Props {
  action: Action;
  onClose: () => void;
  onNote: (text: string) => void;
}

export function ActionDialog({ action, onClose, onNote }: Props): ReactNode {
  const { operation, fields = [], blind = false } = action;
  const [typed, setTyped] = useState<Typed>(() => Object.fromEntries(fields.map((f) => [f.name, f.initial ?? ''])));
  const [reason, setReason] = useState('');
  const settled = useSettled(typed);
  const filled = fields.every(({ name, required }) => !required || settled[name]);
  // Confirming again after a lost answer repeats the key, so nothing is done twice.
  const key = useMemo(newKey, [typed, reason]);

  const preview = useQuery({
    queryKey: ['preview', operation, settled],
    queryFn: async ({ signal }) =>
      request<Change>(operation, { ...inputFrom(action, settled), dryRun: true }, { signal }),
    enabled: !blind && filled,
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const change = useMutation({
    networkMode: 'always',
    gcTime: 0,
    mutationFn: async () => {
      const input = { ...inputFrom(action, typed), reason: reason.trim() || undefined };
      return request<OutputOf<OperationName>>(operation, input, { key });
    },
    onSuccess: (answer) => {
      refreshAll();
      action.onDone?.(answer);
      if (action.show) return;
      // Without a preview, its warnings have not been seen yet.
      const warnings = blind && 'warnings' in answer ? answer.warnings : [];
      onNote(['summary' in answer ? answer.summary : 'Done.', ...warnings].join(' '));
      onClose();
    },
  });

  if (change.data && action.show) {
    return (
      <Dialog key="answer" title={action.title} onClose={onClose}>
        <div className="dialog-body">{action.show(change.data)}</div>
        <div className="dialog-foot">
          <button onClick={onClose}>Done</button>
        </div>
      </Dialog>
    );
  }

  const seen = filled && settled === typed && preview.isSuccess && !preview.isPlaceholderData;
  const refused = preview.data?.plans.some((plan) => plan.refusals.length > 0) ?? false;
  const blocked = filled && (refused || preview.isError);
  const offered = fields.filter(({ name, lastResort }) => !lastResort || blocked || change.isError || typed[name]);
  const ready = (blind || (seen && !refused)) && !change.isPending;
  return (
    <Dialog title={action.title} onClose={onClose}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          if (ready) change.mutate();
        }}
      >
        <div className="dialog-body">
          {action.explanation && <p className="quiet prose">{action.explanation}</p>}
          {offered.length > 0 && (
            <div className="fields">
              {offered.map((field) => (
                <FieldInput
                  key={field.name}
                  field={field}
                  value={typed[field.name] ?? ''}
                  onChange={(value) => setTyped({ ...typed, [field.name]: value })}
                />
              ))}
            </div>
          )}
          {preview.isLoading && <Loading />}
          {filled && preview.isSuccess && <Preview change={preview.data} refused={refused} />}
          <Fault error={change.error ?? preview.error} />
          <Labelled label="Reason, for the audit trail (optional)">
            <input value={reason} maxLength={4096} onChange={(event) => setReason(event.target.value)} />
          </Labelled>
        </div>
        <div className="dialog-foot">
          <button type="button" onClick={onClose}>
            Go back
          </button>
          {blocked && (
            <button type="button" onClick={() => void preview.refetch()}>
              Check again
            </button>
          )}
          <button className={action.grave ? 'grave' : 'primary'} disabled={!ready}>
            {action.verb ?? action.label}
          </button>
        </div>
      </form>
    </Dialog>
  );
}

function Fault({ error }: { error: Error | null }): ReactNode {
  if (!error) return null;
  const { findings = [], status } = error instanceof ApiError ? error : {};
  if (findings.length > 0) return <Findings findings={findings} />;
  return (
    <Notice kind="error">
      {error.message}
      {status === 0 && ' It is safe to try again: nothing is done twice.'}
    </Notice>
  );
}

function FieldInput(props: { field: Field; value: string; onChange: (value: string) => void }): ReactNode {
  const { field, value, onChange } = props;
  const { label, kind = 'text', options, hint, required } = field;
  if (kind === 'flag' && !options) {
    return <Checkbox label={label} value={value === 'true'} onChange={(on) => onChange(String(on))} />;
  }
  return (
    <Labelled label={label} hint={hint}>
      {options ? (
        <Select label={label} value={value} onChange={onChange} options={options} />
      ) : (
        <input
          type={kind === 'duration' || kind === 'list' ? 'text' : kind}
          min={kind === 'number' ? 0 : undefined}
          autoComplete={kind === 'password' ? 'new-password' : 'off'}
          spellCheck={false}
          required={required}
          value={value}
          onChange={(event) => onChange(event.target.value)}
        />
      )}
    </Labelled>
  );
}

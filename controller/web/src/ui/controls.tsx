import { Check, Copy, Search } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import { shortened } from './name.tsx';

interface ValueProps<Value> {
  label: string;
  value: Value;
  onChange: (value: Value) => void;
}

export function SearchBox({ label, value, onChange, list }: ValueProps<string> & { list?: string }): ReactNode {
  return (
    <span className="search">
      <Search />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        value={value}
        list={list}
        maxLength={256}
        spellCheck={false}
        onChange={(event) => onChange(event.target.value)}
      />
    </span>
  );
}

export type Option = string | [value: string, label: string];

export function Select({ label, value, onChange, options }: ValueProps<string> & { options: Option[] }): ReactNode {
  const names = shortened(options.map((option) => (typeof option === 'string' ? option : '')));
  return (
    <select aria-label={label} value={value} onChange={(event) => onChange(event.target.value)}>
      {options.map((option, index) => {
        const [choice, text] = typeof option === 'string' ? [option, names[index]] : option;
        return (
          <option key={choice} value={choice}>
            {text}
          </option>
        );
      })}
    </select>
  );
}

export function Checkbox({ label, value, onChange }: ValueProps<boolean>): ReactNode {
  return (
    <label className="checkbox">
      <input type="checkbox" checked={value} onChange={(event) => onChange(event.target.checked)} />
      {label}
    </label>
  );
}

export function Labelled({ label, hint, children }: { label: string; hint?: string; children: ReactNode }): ReactNode {
  return (
    <div className="field">
      <label>
        <span>{label}</span>
        {children}
      </label>
      {hint && <small className="quiet">{hint}</small>}
    </div>
  );
}

/** A command or a token, to be taken elsewhere. */
export function Copyable({ text }: { text: string }): ReactNode {
  const [copied, setCopied] = useState(false);
  // Where the clipboard is refused, one click on the text still selects all of it.
  const copy = async (): Promise<void> => navigator.clipboard.writeText(text);
  return (
    <span className="copyable">
      <code>{text}</code>
      <button
        type="button"
        className="plain icon"
        aria-label={copied ? 'Copied' : 'Copy'}
        onBlur={() => setCopied(false)}
        onClick={() =>
          void copy().then(
            () => setCopied(true),
            () => setCopied(false),
          )
        }
      >
        {copied ? <Check /> : <Copy />}
      </button>
    </span>
  );
}

/** The value, once it has stopped changing. */
export function useSettled<Value>(value: Value, afterMs = 250): Value {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), afterMs);
    return () => clearTimeout(timer);
  }, [value, afterMs]);
  return settled;
}

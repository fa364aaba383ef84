// The times above a chart, and the lines that run down from them.
import './timeline.css';
import type { CSSProperties, ReactNode } from 'react';
import { formatTime } from '../../ui/time.tsx';
import { percentOf, type Scale } from './scale.ts';

interface Props {
  scale: Scale;
  timezone: string;
  /** `name` is its class. Those outside the scale are left out. */
  marks: { name: string; label: string; at: number }[];
}

const DAY_MS = 86_400_000;

export function Axis({ scale, timezone, marks }: Props): ReactNode {
  const style = scale.tickMs < 60_000 ? 'second' : scale.tickMs < DAY_MS ? 'minute' : 'day';
  const labelOf = (at: number): string => {
    const label = formatTime(at, timezone, style);
    return label === '00:00' && scale.to - scale.from > DAY_MS ? formatTime(at, timezone, 'day') : label;
  };
  return (
    <>
      <div className="axis" aria-hidden>
        {scale.ticks.map((at) => (
          <span key={at} style={leftAt(scale, at)}>
            {labelOf(at)}
          </span>
        ))}
      </div>
      <div className="rules" aria-hidden>
        {scale.ticks.map((at) => (
          <i key={at} style={leftAt(scale, at)} />
        ))}
        {marks
          .filter(({ at }) => at >= scale.from && at <= scale.to)
          .map(({ name, label, at }) => (
            <i key={name} className={name} style={leftAt(scale, at)}>
              <b>{label}</b>
            </i>
          ))}
      </div>
    </>
  );
}

export function leftAt(scale: Scale, at: number): CSSProperties {
  return { left: `${percentOf(scale, at)}%` };
}

export function between(scale: Scale, from: number, to: number): CSSProperties {
  return { ...leftAt(scale, from), width: `${percentOf(scale, to) - percentOf(scale, from)}%` };
}

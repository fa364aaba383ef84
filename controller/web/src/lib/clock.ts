// The controller's time. A laptop whose clock is wrong must not make a job look late.
import { useEffect, useState } from 'react';

let aheadMs = 0;

export function setControllerTime(instant: string): void {
  aheadMs = Date.parse(instant) - Date.now();
}

export function controllerTime(localTime = Date.now()): number {
  return localTime + aheadMs;
}

/** Draws its component again each second while `ticking`. */
export function useNow(ticking = true): number {
  const [, setTick] = useState(0);
  useEffect(() => {
    if (!ticking) return undefined;
    const timer = setInterval(() => setTick((tick) => tick + 1), 1000);
    return () => clearInterval(timer);
  }, [ticking]);
  return controllerTime();
}

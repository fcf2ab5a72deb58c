/** Smaller differences between the two clocks are their rounding and drift. */
const TOLERANCE_MS = 1000;

let last = { wall: Date.now(), running: performance.now() };
/** By how much the wall clock has been set back since this program started. */
let setBackMs = 0;

/**
 * Milliseconds on a clock for deadlines. Like the wall clock it runs on while a laptop sleeps, which
 * timers do not; but it does not follow the wall clock back. Only this process can compare its times.
 */
export function steadyNow(): number {
  const now = { wall: Date.now(), running: performance.now() };
  const lost = (now.running - last.running) - (now.wall - last.wall);
  if (lost > TOLERANCE_MS) setBackMs += lost;
  last = now;
  return now.wall + setBackMs;
}

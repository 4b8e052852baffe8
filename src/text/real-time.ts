// The real timers and clocks, kept before a test can fake them. The build makes every use of these globals in the
// library mean these, so a mock keeps time whatever its caller's clock does.
import perfHooks from 'node:perf_hooks';
import timers from 'node:timers';

/** A test's set-up file may run first. The fakes of vitest, jest and sinon keep what they stand in for. */
function real<Holder, Name extends keyof Holder & string>(holder: Holder, name: Name): Holder[Name] {
  const found = holder[name] as { clock?: Record<string, unknown> };
  return (found.clock?.[`_${name}`] ?? found) as Holder[Name];
}

export const setTimeout = real(timers, 'setTimeout');
export const setInterval = real(timers, 'setInterval');
export const setImmediate = real(timers, 'setImmediate');
export const clearTimeout = real(timers, 'clearTimeout');
export const clearInterval = real(timers, 'clearInterval');
export const clearImmediate = real(timers, 'clearImmediate');
export const queueMicrotask = real(globalThis, 'queueMicrotask');
export const hrtime = real(process, 'hrtime');
export const { performance } = perfHooks;

/** A copy of a date is made by the real class, even if the original is a fake. */
const RealDate = structuredClone(new globalThis.Date()).constructor as DateConstructor;

/** With a `now` of its own, which a spy on `Date.now` does not reach. */
// biome-ignore lint/suspicious/noShadowRestrictedNames: it stands in for the global.
export class Date extends RealDate {
  static override readonly now = RealDate.now;
}

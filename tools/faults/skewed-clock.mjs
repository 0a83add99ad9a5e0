// Loaded first into an instance, to put its machine's clock 40 seconds ahead.
const now = Date.now;

globalThis.Date = new Proxy(Date, {
  construct: (target, given, newTarget) =>
    Reflect.construct(target, given.length > 0 ? given : [Date.now()], newTarget),
});
Date.now = () => now() + 40_000;

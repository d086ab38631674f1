// Before the compatibility date 2025-05-05, workerd has neither of these. The build for it takes them from here, and
// leaves the globals alone. Nothing promises that an object is ever collected, so the stand-ins collect nothing.

class StrongRef<Target> {
  constructor(private readonly target: Target) {}

  deref(): Target {
    return this.target;
  }
}

class IdleRegistry {
  register(): void {}
  unregister(): void {}
}

const ref: unknown = globalThis.WeakRef ?? StrongRef;
const registry: unknown = globalThis.FinalizationRegistry ?? IdleRegistry;

export { ref as WeakRef, registry as FinalizationRegistry };

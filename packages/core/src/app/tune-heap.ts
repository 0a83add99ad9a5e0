import { setFlagsFromString } from 'node:v8';

/** Sets V8's collector for a server. It affects the whole process, so an entry point calls it, before the boot. */
export function tuneHeap(): void {
  // Rows outlive a collection when many requests wait at once. V8 would then make all later ones in its old generation.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // On a large machine, V8 would let garbage pile up to four times the live heap.
  setFlagsFromString('--heap-growing-percent=20');
  // Little survives a request, so more threads would cost more CPU and memory than they save time.
  setFlagsFromString('--no-parallel-scavenge');
}

export type { Batch, Committed, Condition, Patch, PatchOperation, PutOptions } from './batch.js';
export type { BlobSource } from './blobs.js';
export type { Finalized } from './cleaner.js';
export { Rootset } from './client.js';
export { Decimal, type ExactNumber } from './decimal.js';
export { type ErrorCode, RootsetError } from './errors.js';
export type { Lease } from './lease.js';
export type { Match, Snapshot } from './reads.js';
export { Ref, type Target, Weak } from './references.js';
export type {
  Collection,
  HeapSettings,
  LeaseInfo,
  Patched,
  Reachability,
  Retainer,
  RootInfo,
  Stats,
  Written,
} from './results.js';
export type { RootsetOptions } from './settings.js';
export type { Watch } from './watch.js';

// The shapes of the simple results. Most are the server's answers as they come.

import type { ExactNumber } from './decimal.js';
import type { Ref } from './references.js';

export interface Written {
  /** The top object, or undefined for a scalar. */
  ref: Ref | undefined;
  revision: number;
  /** The id of the root's lease, if it has one. */
  lease: string | undefined;
}

export interface Patched {
  revision: number;
  /** The sum of each `incr`, in order. */
  sums: ExactNumber[];
}

export interface RootInfo {
  name: string;
  /** The root's object, or undefined for a scalar. */
  ref: Ref | undefined;
  lease?: string;
  /** The end of the lease, in RFC 3339. */
  expiresAt?: string;
  evictable?: boolean;
}

export interface LeaseInfo {
  id: string;
  ttlSeconds: number;
  /** The end of the lease, in RFC 3339. */
  expiresAt: string;
}

export interface HeapSettings {
  name: string;
  collector: string;
  maxBytes: number;
}

export interface Stats {
  revision: number;
  /** The objects that are not collected yet, reachable or not. */
  objects: number;
  roots: number;
  leases: number;
  /** The finalizer events that wait to be acknowledged. */
  pendingEvents: number;
  evictableRoots: number;
  evictedRoots: number;
  usedBytes: number;
  liveBytes: number;
  committedBytes: number;
  maxBytes: number;
  allocatedBytes: number;
  reclaimedBytes: number;
  collections: { minor: number; full: number };
  pauses: { count: number; totalSeconds: number; maxSeconds: number; p50Seconds: number; p99Seconds: number };
}

/** One cycle of the garbage collector. */
export interface Collection {
  kind: 'full' | 'minor';
  reclaimedObjects: number;
  reclaimedBytes: number;
  pauseSeconds: number;
  durationSeconds: number;
}

/** Whether an object is reachable, and if so by which shortest path from a root or a lease. */
export interface Reachability {
  reachable: boolean;
  root?: string;
  lease?: string;
  path?: string;
}

/** What dropping a root or a lease would free. An entry that has neither is the backlog of finalizer events. */
export interface Retainer {
  root?: string;
  lease?: string;
  retainedBytes: number;
  retainedObjects: number;
  pendingEvents?: number;
}

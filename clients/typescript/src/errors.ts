/** The cause of a {@link RootsetError}. A newer server may send codes that are not listed here. */
export type ErrorCode =
  | 'bad-batch'
  | 'bad-encoding'
  | 'bad-graph'
  | 'bad-json'
  | 'bad-name'
  | 'bad-parameter'
  | 'bad-patch'
  | 'bad-query'
  | 'bad-range'
  | 'bad-request'
  | 'collected'
  | 'default-heap'
  | 'forbidden'
  | 'heap-full'
  | 'idempotency-mismatch'
  | 'internal'
  | 'limit-exceeded'
  | 'no-such-heap'
  | 'no-such-lease'
  | 'no-such-object'
  | 'no-such-path'
  | 'no-such-root'
  | 'no-such-route'
  | 'other-collector'
  | 'outcome-unknown'
  | 'patch-failed'
  | 'precondition-failed'
  | 'too-large'
  | 'unauthenticated'
  | 'unavailable'
  | 'unexpected-answer'
  | 'unknown-reference'
  | 'wrong-kind'
  | (string & {});

/** A request that was refused, or that got no answer in time. */
export class RootsetError extends Error {
  override readonly name = 'RootsetError';
  /** The cause, for programs. It is stable. */
  readonly code: ErrorCode;
  /** The cause and its place, for people. */
  readonly detail: string;
  /** The HTTP status, or undefined if the error does not come from an answer. */
  readonly status: number | undefined;
  /** The index of the refused operation of a batch. */
  readonly op: number | undefined;

  constructor(code: ErrorCode, detail: string, more: { status?: number; op?: number; cause?: unknown } = {}) {
    super(`${code}: ${detail}`, more.cause === undefined ? {} : { cause: more.cause });
    this.code = code;
    this.detail = detail;
    this.status = more.status;
    this.op = more.op;
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is RootsetError {
  return error instanceof RootsetError && codes.includes(error.code);
}

/** Gives undefined in place of an error that has one of the codes. */
export async function ignoring<T>(codes: ErrorCode[], request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (hasCode(error, ...codes)) return undefined;
    throw error;
  }
}

/**
 * Turns the text of a refusal into an error. Text that is no problem is left out: a proxy's page may echo the token.
 */
export function errorOfProblem(text: string, httpStatus?: number): RootsetError {
  let problem: { code?: unknown; detail?: string; status?: number; op?: number } | null = null;
  try {
    problem = JSON.parse(text) as { code?: unknown } | null;
  } catch {
    // The answer is reported below, as is JSON of any other shape.
  }
  if (typeof problem?.code === 'string') {
    return new RootsetError(problem.code, problem.detail ?? '', {
      status: httpStatus ?? problem.status,
      op: problem.op,
    });
  }
  // A browser hides the status of a redirect that it does not follow.
  const redirect = httpStatus !== undefined && httpStatus < 400;
  const detail = redirect ? 'the answer is a redirect, which is not followed' : `HTTP ${httpStatus}, not from Rootset`;
  return new RootsetError('unexpected-answer', detail, { status: httpStatus });
}

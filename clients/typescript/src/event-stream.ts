import { createParser, type EventSourceMessage } from 'eventsource-parser';
import type { Attempt } from './attempt.js';
import { Backoff } from './backoff.js';
import { errorOfProblem, RootsetError } from './errors.js';
import type { Route, Transport } from './transport.js';

/** The silence after which a stream counts as broken. A server sends a comment every 15 s. */
const SILENCE_MILLIS = 45_000;

/** Gives the events of a watched read. It reconnects for ever; only the first connection is bound by the timeout. */
export async function* streamEvents(
  transport: Transport,
  path: string,
  parameters: Route['parameters'],
  signal: AbortSignal,
): AsyncGenerator<EventSourceMessage, never> {
  const backoff = new Backoff();
  let lastEventId: string | undefined;
  for (let timeoutMillis = transport.timeoutMillis; ; timeoutMillis = Infinity) {
    const headers = { Accept: 'text/event-stream', ...(lastEventId && { 'Last-Event-ID': lastEventId }) };
    const answer = await transport.open({ method: 'GET', path, parameters, headers }, { signal, timeoutMillis });
    try {
      if (!answer.headers.get('Content-Type')?.startsWith('text/event-stream')) {
        throw new RootsetError('unexpected-answer', 'the answer is no event stream', { status: answer.status });
      }
      for await (const event of eventsUntilBroken(answer.body)) {
        if (event.event === 'error') {
          const error = errorOfProblem(event.data);
          if (error.code === 'unavailable') break;
          throw error;
        }
        backoff.reset();
        lastEventId = event.id;
        yield event;
        signal.throwIfAborted();
      }
    } finally {
      answer.body.close();
    }
    await backoff.wait(signal);
    transport.moveOn();
  }
}

async function* eventsUntilBroken(attempt: Attempt): AsyncGenerator<EventSourceMessage, void> {
  const events: EventSourceMessage[] = [];
  const parser = createParser({ onEvent: (event) => events.push(event) });
  const decoder = new TextDecoder();
  for (;;) {
    const chunk = await attempt.read(SILENCE_MILLIS).catch(() => undefined);
    if (chunk === undefined) return;
    parser.feed(decoder.decode(chunk, { stream: true }));
    yield* events.splice(0);
  }
}

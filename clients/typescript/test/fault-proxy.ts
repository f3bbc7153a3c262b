import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type IncomingMessage, request, type ServerResponse } from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import { pipeline } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { TestContext } from 'node:test';
import { SERVER_URL } from './server.js';

export interface Seen {
  /** The method and the path. */
  line: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

/** Handles a request in place of the proxy. `forward` passes it to the server, and gives the answer. */
export type Fault = (response: ServerResponse, forward: () => Promise<IncomingMessage>, seen: Seen) => unknown;

export const passOn: Fault = async (response, forward) => {
  const answer = await forward();
  response.writeHead(answer.statusCode as number, answer.headers);
  response.flushHeaders();
  pipeline(answer, response, () => answer.destroy());
};

export const loseAnswer: Fault = async (response, forward) => {
  await buffer(await forward());
  response.destroy();
};

export const freeze: Fault = () => undefined;

export function cutAfter(bytes: number): Fault {
  return async (response, forward) => {
    const answer = await forward();
    const body = await buffer(answer);
    response.writeHead(answer.statusCode as number, answer.headers);
    response.write(body.subarray(0, bytes), () => response.socket?.end());
  };
}

export function refuse(status: number, code: string, headers = {}): Fault {
  return (response) => {
    response.writeHead(status, { 'Content-Type': 'application/problem+json', ...headers });
    response.end(JSON.stringify({ status, code, detail: 'from the proxy' }));
  };
}

/** Answers with a page that echoes the request's headers, as some gateways do. */
export function errorPage(status: number, headers = {}): Fault {
  return (response, _, seen) => {
    response.writeHead(status, { 'Content-Type': 'text/html', ...headers });
    response.end(`<h1>Sorry</h1>${JSON.stringify(seen.headers)}`);
  };
}

/** An HTTP proxy on loopback, in front of the server, that records requests and breaks those that a test chooses. */
export class FaultProxy {
  readonly seen: Seen[] = [];
  readonly #rules: { pattern: RegExp; faults: Fault[]; repeats: boolean }[] = [];
  readonly #server = createServer((incoming, response) => {
    this.#handle(incoming, response).catch(() => response.destroy());
  });

  static async start(t: TestContext): Promise<FaultProxy> {
    const proxy = new FaultProxy();
    // An idle connection that the proxy closed would be a fault that no test asked for.
    proxy.#server.keepAliveTimeout = 0;
    await once(proxy.#server.listen(0, '127.0.0.1'), 'listening');
    t.after(() => proxy.#server.close().closeAllConnections());
    return proxy;
  }

  get url(): string {
    return `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
  }

  /** Applies the faults, in order, to the next requests that match. */
  next(pattern: RegExp, ...faults: Fault[]): void {
    this.#rules.push({ pattern, faults, repeats: false });
  }

  always(pattern: RegExp, fault: Fault): void {
    this.#rules.push({ pattern, faults: [fault], repeats: true });
  }

  dropConnections(): void {
    this.#server.closeAllConnections();
  }

  async #handle(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const { method, url, headers } = incoming;
    const seen = { line: `${method} ${url}`, headers, body: await buffer(incoming) };
    this.seen.push(seen);
    const rule = this.#rules.find(({ pattern, faults }) => faults.length > 0 && pattern.test(seen.line));
    const fault = (rule?.repeats ? rule.faults[0] : rule?.faults.shift()) ?? passOn;
    const forward = () =>
      new Promise<IncomingMessage>((resolve, reject) => {
        request(`${SERVER_URL}${url}`, { method, headers }, resolve).on('error', reject).end(seen.body);
      });
    await fault(response, forward, seen);
  }
}

/** Gives the URL of a port that refuses connections. The port stays bound, so that no other server can take it. */
export async function deadUrl(t: TestContext): Promise<string> {
  const socket = connect({ host: '127.0.0.1', port: Number(new URL((await FaultProxy.start(t)).url).port) });
  await once(socket, 'connect');
  t.after(() => socket.destroy());
  return `http://127.0.0.1:${socket.on('error', () => socket.destroy()).localPort}`;
}

/** Where the server is, and how to call it. */
export interface RootsetOptions {
  /**
   * The server, or the nodes of a cluster. Default: `ROOTSET_URL`, else a page's origin, else `http://localhost:8080`.
   */
  url?: string | URL | readonly (string | URL)[];
  /** Default: `ROOTSET_TOKEN`. */
  token?: string;
  /** Default: `ROOTSET_HEAP`, else `default`. */
  heap?: string;
  /** How long a request is tried before it fails. A transfer that keeps moving may take longer. Default: 30. */
  timeoutSeconds?: number;
}

export interface Settings {
  /** The servers, without a trailing slash. */
  readonly url: readonly string[];
  readonly token: string;
  readonly heap: string;
  readonly timeoutSeconds: number;
}

const host = globalThis as { process?: { env?: Record<string, string | undefined> }; location?: { origin: string } };

export const inBrowser = host.location !== undefined;

export function resolveSettings(options: RootsetOptions): Settings {
  if (typeof options !== 'object' || options instanceof URL || Array.isArray(options)) {
    throw new TypeError("Rootset takes options, as in new Rootset({ url: 'http://localhost:8080' })");
  }
  const {
    url = variable('ROOTSET_URL') ?? host.location?.origin ?? 'http://localhost:8080',
    token = variable('ROOTSET_TOKEN') ?? '',
    heap = variable('ROOTSET_HEAP') ?? 'default',
    timeoutSeconds = 30,
    ...others
  } = options;
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) throw new TypeError(`Rootset has no option '${unknown}'`);
  const urls = typeof url === 'string' ? url.split(',') : url instanceof URL ? [url] : url;
  if (urls.length === 0) throw new TypeError('The list of URLs is empty');
  // The token is checked here because fetch would quote a bad header in its error.
  if (!/^[!-~]*$/.test(token)) throw new TypeError('The token may have only visible ASCII characters');
  if (!(timeoutSeconds > 0)) throw new TypeError(`timeoutSeconds must be above 0, not ${timeoutSeconds}`);
  return { url: urls.map(baseUrl), token, heap, timeoutSeconds };
}

function variable(name: string): string | undefined {
  return host.process?.env?.[name] || undefined;
}

function baseUrl(given: string | URL): string {
  const text = String(given).trim();
  // No message quotes a URL with these characters, since it may hold a secret.
  if (/^[^/]*(\/\/)?[^/]*@|[?#]/.test(text)) {
    throw new TypeError("A server's URL may have no user, password, query or fragment");
  }
  const refusal = `A server's URL looks like http://localhost:8080, unlike '${text}'`;
  if (!/^https?:\/\//i.test(text)) throw new TypeError(refusal);
  try {
    return new URL(text).href.replace(/\/+$/, '');
  } catch (cause) {
    throw new TypeError(refusal, { cause });
  }
}

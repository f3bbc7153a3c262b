// The search box, and the matches of its JSONPath query.

import { address, linkTo, navigate, NOWHERE } from '../address.js';
import { objectRoute, rootRoute } from '../api.js';
import { button, el, moveFocusByArrows, patchChildren, Status } from '../dom.js';
import { count, counted, visible } from '../format.js';
import { beginningOf, Refused } from '../http.js';
import { entriesOf, entryOf } from './entries.js';
import { Follower } from './follower.js';
import { member, parse } from './json.js';
import { preview, shortened, valueElement } from './preview.js';

/**
 * @import { Address } from '../address.js'
 * @import { HeapApi } from '../api.js'
 * @import { Json } from './json.js'
 * @typedef {{root: string, id: string, query: string}} Question with neither a root nor an id, it is put to all roots
 */

const PAGE_MATCHES = 50;
const MAX_ANSWER_CHARS = 2 << 20;
const MAX_REST_MILLIS = 30_000;
const OBJECT_ID = /^o_[0-9a-z]{8,}$/;

/** @param {string} typed a query, or else text to look for in every string */
function queryOf(typed) {
  if (typed.startsWith('$')) return typed;
  return `$..[?search(@, ${JSON.stringify(typed.replace(/[()*+.?[\\\]^{|}]/g, '\\$&').replaceAll('$', '[$]'))})]`;
}

/** @param {Json} value at depth 0 */
function describe(value) {
  if (!member(value, '$id')) return [valueElement(entryOf('', value), 200)];
  const page = entriesOf(value, 0);
  return preview({ ...page, total: page.entries.length + Number(value.cut) });
}

export class Search {
  #api;
  #input = el('input', {
    type: 'search',
    placeholder: 'JSONPath or text',
    'aria-label': 'Search',
    title: 'A query such as $.users[?@.age > 30], text to find, or the id of an object',
    spellcheck: 'false',
    autocapitalize: 'off',
  });
  #scope = el(
    'select',
    { 'aria-label': 'Where to search' },
    new Option('This root', ''),
    new Option('All roots', 'all'),
  );
  #status = new Status();
  #list = el('div', { class: 'scroller' });
  #previous = button(
    { class: 'button quiet', 'aria-label': 'Previous matches' },
    () => this.#run(this.#offsets.slice(0, -1)),
    '‹',
  );
  #next = button(
    { class: 'button quiet', 'aria-label': 'Next matches' },
    () => this.#run([...this.#offsets, this.#end]),
    '›',
  );
  form = el('form', { class: 'search', role: 'search' }, this.#input, this.#scope);
  results = el(
    'section',
    { class: 'matches', 'aria-label': 'Matches', hidden: true },
    el(
      'div',
      { class: 'summary' },
      this.#status.element,
      this.#previous,
      this.#next,
      button({ class: 'button quiet', 'aria-label': 'Close the matches' }, () => navigate({ query: '' }), '×'),
    ),
    this.#list,
  );

  /** @type {Question} */
  #question = { root: '', id: '', query: '' };
  /** The offsets of the pages that led to this one, which is the last. Huge matches make pages of unequal length. */
  #offsets = [0];
  #end = 0;
  #request = new AbortController();
  #isRunning = false;
  /** An answer that is still to come may be older than the change, so the query is put again after it. */
  follower = new Follower(async () => !this.#isRunning && this.#run(this.#offsets), MAX_REST_MILLIS);

  /** @param {HeapApi} api */
  constructor(api) {
    this.#api = api;
    this.form.addEventListener('submit', (event) => {
      event.preventDefault();
      this.#submit();
    });
    this.#scope.addEventListener('change', () => this.#submit());
    this.#input.addEventListener('input', () => this.#input.value || navigate({ query: '' }));
    moveFocusByArrows(this.#list, 'a');
  }

  /** @param {Address} address */
  show({ root, id, query, scope }) {
    const question = scope ? { root: '', id: '', query } : { root, id, query };
    this.#scope.value = scope && 'all';
    if (JSON.stringify(question) === JSON.stringify(this.#question)) return;
    if (query !== this.#question.query) this.#input.value = query;
    this.#question = question;
    this.results.hidden = !query;
    this.#list.replaceChildren();
    this.#status.say('Searching…');
    this.#run([0]);
  }

  #submit() {
    const typed = this.#input.value.trim();
    if (typed && typed === this.#question.query) this.#run([0]);
    if (!OBJECT_ID.test(typed)) return navigate({ query: typed, scope: this.#scope.value });
    this.#input.value = '';
    navigate({ root: '', id: typed, path: '', query: '' });
  }

  /**
   * @param {number[]} offsets
   * @returns {Promise<boolean>} whether the server has answered
   */
  async #run(offsets) {
    this.#request.abort();
    const { signal } = (this.#request = new AbortController());
    const { root, id, query } = this.#question;
    this.#isRunning = Boolean(query);
    if (!query) return true;
    try {
      const route = root ? rootRoute(root) : id ? objectRoute(id) : '/roots';
      const parameters = { query: queryOf(query), depth: 0, offset: offsets.at(-1), limit: PAGE_MATCHES + 1 };
      const answer = await beginningOf(await this.#api.send(route, { parameters, signal }), MAX_ANSWER_CHARS);
      this.#offsets = offsets;
      this.#draw(member(parse(answer.text), 'matches')?.children ?? [], answer.cut);
      return true;
    } catch (error) {
      if (signal.aborted) return false;
      this.#status.fail(error);
      this.#list.replaceChildren();
      this.#previous.hidden = this.#next.hidden = true;
      return error instanceof Refused && error.code !== 'unavailable';
    } finally {
      if (!signal.aborted) this.#isRunning = false;
    }
  }

  /**
   * @param {Json[]} found
   * @param {boolean} cut
   */
  #draw(found, cut) {
    const matches = found.filter((match) => member(match, 'value')).slice(0, PAGE_MATCHES);
    const offset = this.#offsets.at(-1) ?? 0;
    const hasMore = cut || found.length > PAGE_MATCHES;
    this.#end = offset + Math.max(1, matches.length);
    this.#previous.hidden = this.#next.hidden = !offset && !hasMore;
    this.#previous.disabled = !offset;
    this.#next.disabled = !hasMore;
    const range = `Matches ${count(offset + 1)}–${count(this.#end)}${hasMore ? ', and more' : ''}`;
    const summary =
      offset || hasMore ? range : matches.length ? counted(matches.length, 'match', 'matches') : 'No match';
    if (this.#status.element.textContent !== summary) this.#status.say(summary);
    patchChildren(
      this.#list,
      matches.map((match, index) => this.#link(match, index)),
    );
  }

  /**
   * @param {Json} match
   * @param {number} index
   */
  #link(match, index) {
    const [root, path, value] = [member(match, 'root'), member(match, 'path')?.text ?? '', member(match, 'value')];
    const attributes = { class: 'match', 'data-key': `${index}`, tabindex: index ? '-1' : '0' };
    if (root?.type === 'literal') return el('p', attributes, 'The map of all roots. $.* matches each of them.');
    const { heap, query, scope, beside } = address();
    const href = linkTo({
      ...NOWHERE,
      heap,
      beside,
      scope,
      ...this.#question,
      query,
      path,
      ...(root && { root: root.text }),
    });
    const place = visible(shortened((root?.text ?? '') + path, 200)) || '$';
    return el(
      'a',
      { ...attributes, href },
      el('bdi', { class: 'name' }, place),
      ' ',
      el('span', { class: 'contents' }, ...(value ? describe(value) : [])),
    );
  }
}

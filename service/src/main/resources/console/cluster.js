// A cluster's nodes, and the replicas of each heap on them.

import { el, Status, table } from './dom.js';
import { count, counted, visible } from './format.js';
import { isRefusal, send } from './http.js';

/**
 * @typedef {{name: string, address: string, up: boolean, draining: boolean}} Member
 * @typedef {{node: string, role: string, appliedIndex: number | null, lagEntries: number | null, leaving: boolean,
 *   problem: string | null}} Replica
 * @typedef {{name: string, term: number, served: boolean, problem: string | null, replicas: Replica[]}} Group
 * @typedef {{node: string, problem: string | null, nodes: Member[], catalog: Group | null, heaps: Group[]}} Cluster
 */

/**
 * @param {string} label
 * @param {'good' | 'bad' | 'plain'} tone
 */
const badge = (label, tone) => el('span', { class: `badge ${tone}` }, label);

/** @param {string | null} problem */
const trouble = (problem) => (problem ? el('p', { class: 'problem' }, visible(problem)) : '');

/** @param {Replica | undefined} replica */
function replicaCell(replica) {
  if (!replica) return '';
  const { role, appliedIndex, lagEntries, leaving, problem } = replica;
  const progress =
    appliedIndex === null ? '' : ` at ${count(appliedIndex)}${lagEntries ? `, ${count(lagEntries)} behind` : ''}`;
  const tone = role === 'leader' ? 'good' : role === 'down' ? 'bad' : 'plain';
  return el(
    'div',
    {},
    badge(role, tone),
    leaving ? badge('leaving', 'plain') : '',
    el('span', { class: 'note' }, progress),
    trouble(problem),
  );
}

/** @param {Cluster} cluster */
function draw({ node, problem, nodes, catalog, heaps }) {
  const groups = catalog ? [...heaps, catalog] : heaps;
  const nodeRows = nodes.map(({ name, address, up, draining }) => {
    const replicas = groups.flatMap((group) => group.replicas.filter((replica) => replica.node === name));
    return [
      el('div', {}, el('strong', {}, name), el('span', { class: 'note' }, name === node ? ' this node' : '')),
      el('div', {}, badge(up ? 'up' : 'down', up ? 'good' : 'bad'), draining ? badge('draining', 'plain') : ''),
      el('code', {}, address),
      `${counted(replicas.length, 'replica')}, leads ${count(replicas.filter(({ role }) => role === 'leader').length)}`,
    ];
  });
  const groupRows = groups.map((group) => [
    el('strong', {}, group.name),
    el('div', {}, badge(group.served ? 'served' : 'not served', group.served ? 'good' : 'bad'), trouble(group.problem)),
    count(group.term),
    ...nodes.map(({ name }) => replicaCell(group.replicas.find((replica) => replica.node === name))),
  ]);
  return [
    trouble(problem),
    el('h2', {}, 'Nodes'),
    el('div', { class: 'table' }, table(['Node', 'State', 'Address', 'Holds'], nodeRows)),
    el('h2', {}, 'Replicas'),
    el('div', { class: 'table' }, table(['Heap', 'State', 'Term', ...nodes.map(({ name }) => name)], groupRows)),
  ];
}

export class ClusterPanel {
  #tables = el('div', { class: 'tables' });
  #status = new Status();
  #drawnJson = '';
  element = el(
    'section',
    { class: 'panel listing', 'aria-label': 'Cluster', hidden: true },
    this.#status.element,
    this.#tables,
  );

  /** @type {boolean | undefined} whether the server is part of a cluster, once it has said */
  exists;

  async refresh() {
    if (this.exists === false) return;
    try {
      const json = await (await send('/v1/cluster')).text();
      this.exists = true;
      if (json !== this.#drawnJson) this.#tables.replaceChildren(...draw(JSON.parse(json)));
      this.#drawnJson = json;
      this.#status.recover();
    } catch (error) {
      if (isRefusal(error, 'no-such-route')) this.exists = false;
      this.#status.fail(error);
    }
  }
}

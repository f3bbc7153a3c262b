// Puts the console together, and keeps it in step with the address and with the server's list of heaps.

import { address, navigate, NOWHERE, onNavigate } from './address.js';
import { HeapApi, overview } from './api.js';
import { ClusterPanel } from './cluster.js';
import { save } from './data/transfer.js';
import { DemoPanel } from './demo/panel.js';
import { button, Status } from './dom.js';
import { addHeap } from './edit/heaps.js';
import { visible } from './format.js';
import { isRefusal, token } from './http.js';
import { chosen, Pickers } from './pickers.js';
import { SignIn } from './sign-in.js';
import { currentView, Tabs } from './tabs.js';
import { themeButton } from './theme.js';
import { poll } from './timing.js';
import { Workspace } from './workspace.js';

/** @import { Overview } from './api.js' */

const OVERVIEW_REST_MILLIS = 3000;
const CLUSTER_REST_MILLIS = 1000;
const REPORT_MILLIS = 8000;

/** @type {Overview} */
const NOTHING = { heaps: [], collectors: [], mayCreateHeaps: false };

let known = NOTHING;
let latestRequest = 0;
/** Why the list of heaps could not be read, if it could not. */
let failure = '';
/** The heap that the address named when the list was asked for. Any other may be newer than the list. */
let soughtHeap = '';

const trouble = new Status();
const backupReport = new Status();
const signIn = new SignIn(refresh);
const pickers = new Pickers();
const tabs = new Tabs();
const cluster = new ClusterPanel();
const workspace = new Workspace((stats) => {
  demo.suggest(stats.roots + stats.leases === 0 && known.heaps.length === 1);
  tabs.showPending(stats.pendingEvents);
});
const demo = new DemoPanel({
  async watch([heap = '', beside = '']) {
    await refresh();
    navigate({ ...NOWHERE, heap, beside, view: heap && 'collector' });
  },
  forget(names) {
    latestRequest++;
    known = { ...known, heaps: known.heaps.filter((heap) => !names.includes(heap.name)) };
    if (names.includes(address().heap)) navigate(NOWHERE);
    else show();
  },
});
const newHeap = button({ class: 'button quiet', hidden: true }, () => addHeap(known.collectors, openHeap), 'New heap');
const backup = button(
  { class: 'button quiet', title: 'Download a backup of this heap', hidden: true },
  () => backupReport.attempt(downloadBackup),
  'Backup',
);
const signOut = button(
  { class: 'button quiet', hidden: true },
  () => {
    token.forget();
    location.reload();
  },
  'Sign out',
);

/** @param {string} heap */
async function openHeap(heap) {
  await refresh();
  navigate({ ...NOWHERE, heap });
}

async function downloadBackup() {
  const name = chosen(known.heaps)[0]?.name ?? '';
  backupReport.say(`Fetching a backup of ${name}…`);
  const report = await save(await new HeapApi(name).send('/backup'), name, '.backup');
  backupReport.say(report);
  setTimeout(() => backupReport.element.textContent === report && backupReport.say(), REPORT_MILLIS);
}

function show() {
  const heaps = known.heaps.filter((heap) => !demo.isChanging(heap.name));
  const shown = chosen(heaps);
  const isKnown = known !== NOTHING;
  signOut.hidden = !token.get();
  // A token may have rights on a heap that is still to be made.
  newHeap.hidden = !known.mayCreateHeaps && !(isKnown && !heaps.length);
  backup.hidden = !shown[0]?.mayAdminister;
  cluster.element.hidden = currentView() !== 'cluster' || signIn.asking;
  document.title = [visible(address().root), shown[0]?.name, 'Rootset'].filter(Boolean).join(' · ');
  if (failure) trouble.fail(failure);
  else if (!isKnown || shown.length || soughtHeap !== address().heap) trouble.say();
  else if (heaps.length) trouble.fail(`There is no heap ${visible(address().heap)} that you may read.`);
  else trouble.fail('None of the heaps that this token may read exists yet.');
  pickers.show(heaps);
  tabs.show({ hasHeap: shown.length > 0, isCluster: cluster.exists === true && !signIn.asking });
  workspace.show(shown);
}

async function refresh() {
  const request = ++latestRequest;
  const { heap } = address();
  try {
    const now = await overview();
    if (request !== latestRequest) return;
    signIn.close();
    [known, failure, soughtHeap] = [now, '', heap];
  } catch (error) {
    if (request !== latestRequest) return;
    if (isRefusal(error, 'unauthenticated')) {
      [known, failure] = [NOTHING, ''];
      signIn.ask();
    } else {
      failure = `${error instanceof Error ? error.message : error} Trying again…`;
    }
  }
  demo.show(known);
  show();
  // A cluster tells its status even when it has no quorum to list the heaps.
  if (cluster.exists === undefined && !signIn.asking) await cluster.refresh().then(show);
}

trouble.element.classList.add('notice');
backupReport.element.classList.add('toast');
document.querySelector('#pickers')?.before(tabs.element);
document.querySelector('#pickers')?.append(...pickers.fields, newHeap, backup);
document.querySelector('#tools')?.prepend(demo.opener);
document.querySelector('#tools')?.append(
  themeButton(() => workspace.paint()),
  signOut,
);
document
  .querySelector('#main')
  ?.append(trouble.element, signIn.element, demo.element, workspace.element, cluster.element, backupReport.element);

onNavigate(() => {
  show();
  if (address().heap !== soughtHeap && !signIn.asking) refresh();
});
poll(
  OVERVIEW_REST_MILLIS,
  () => false,
  async () => {
    if (!signIn.asking) await refresh();
  },
);
poll(
  CLUSTER_REST_MILLIS,
  () => false,
  async () => {
    if (!cluster.element.hidden) await cluster.refresh();
  },
);

// Puts the console together, and keeps it in step with the server's list of heaps.

import { isRefusal, overview, token } from './api.js';
import { DemoPanel } from './demo/panel.js';
import { button, Status } from './dom.js';
import { choose, chosen, Pickers } from './pickers.js';
import { SignIn } from './sign-in.js';
import { themeButton } from './theme.js';
import { poll } from './timing.js';
import { Workspace } from './workspace.js';

/** @import { Overview } from './api.js' */

const OVERVIEW_REST_MILLIS = 3000;

/** @type {Overview} */
const NOTHING = { heaps: [], collectors: [], mayCreateHeaps: false };

let known = NOTHING;
let latestRequest = 0;

const trouble = new Status();
const signIn = new SignIn(refresh);
const pickers = new Pickers(() => show(known));
const workspace = new Workspace((isEmpty) => demo.suggest(isEmpty && known.heaps.length === 1));
const demo = new DemoPanel({
  async watch(names) {
    choose(names);
    await refresh();
  },
  forget(names) {
    latestRequest++;
    show({ ...known, heaps: known.heaps.filter((heap) => !names.includes(heap.name)) });
  },
});
const signOut = button(
  { class: 'button quiet', hidden: true },
  () => {
    token.forget();
    location.reload();
  },
  'Sign out',
);

/** @param {Overview} now */
function show(now) {
  known = now;
  signOut.hidden = !token.get();
  demo.show(now);
  const heaps = now.heaps.filter((heap) => !demo.isChanging(heap.name));
  pickers.show(heaps);
  workspace.show(chosen(heaps));
}

async function refresh() {
  const request = ++latestRequest;
  try {
    const now = await overview();
    if (request !== latestRequest) return;
    signIn.close();
    show(now);
    if (now.heaps.length) trouble.say();
    else trouble.fail('None of the heaps that this token may read exists yet.');
  } catch (error) {
    if (request !== latestRequest) return;
    if (isRefusal(error, 401)) {
      trouble.say();
      signIn.ask();
      show(NOTHING);
    } else {
      trouble.fail(`${error instanceof Error ? error.message : error} Trying again…`);
    }
  }
}

trouble.element.classList.add('notice');
document.querySelector('#pickers')?.append(...pickers.fields);
document.querySelector('#tools')?.prepend(demo.opener);
document.querySelector('#tools')?.append(
  themeButton(() => workspace.paint()),
  signOut,
);
document.querySelector('#main')?.append(trouble.element, signIn.element, demo.element, workspace.element);

poll(
  OVERVIEW_REST_MILLIS,
  () => false,
  async () => {
    if (!signIn.asking) await refresh();
  },
);

import { Rootset } from 'rootset';

type Person = { name: string };
type Card = { id: string; title: string; owner: Person };
type Board = { people: Record<string, Person>; cards: Card[] };

const query = new URLSearchParams(location.search);
const db = new Rootset({ url: query.get('server') ?? 'http://localhost:8080', heap: query.get('heap') ?? 'default' });
const find = <E extends HTMLElement>(selector: string, within: ParentNode = document) =>
  within.querySelector(selector) as E;
const newId = () => crypto.getRandomValues(new Uint32Array(2)).join('-');
const myId = (sessionStorage.person ??= newId()) as string;
const myName = find<HTMLInputElement>('#name');
const title = find<HTMLInputElement>('#title');
const report = (error: unknown) => (find('#error').textContent = String(error));

/** Edits the stored board. `update` writes only what changed, and calls `change` again if someone else was quicker. */
function edit(change: (board: Board, me: Person) => unknown) {
  const editAsMe = (board: Board) => change(board, (board.people[myId] ??= { name: myName.value }));
  db.update('board', editAsMe, { initial: { people: {}, cards: [] } }).then(() => report(''), report);
}

// All of a person's cards share one owner object, so one assignment renames the owner of each.
myName.onchange = () => edit((_, me) => (me.name = myName.value));

find('form').onsubmit = (event) => {
  event.preventDefault();
  const card = { id: newId(), title: title.value };
  title.value = '';
  edit((board, me) => board.cards.push({ ...card, owner: me }));
};

function show({ id, title, owner }: Card) {
  const item = document.importNode(find<HTMLTemplateElement>('template').content, true);
  find('h2', item).textContent = title;
  find('p', item).textContent = owner.name;
  find('button', item).onclick = () => edit((board) => (board.cards = board.cards.filter((card) => card.id !== id)));
  return item;
}

try {
  for await (const board of db.watch<Board>('board')) find('ul').replaceChildren(...(board?.cards ?? []).map(show));
} catch (error) {
  report(error);
}

// Writes a graph for the other clients to read, or checks theirs. clients/scenarios/README.md describes the graph.

import assert from 'node:assert/strict';
import { Decimal, Rootset, Weak } from 'rootset';

interface Member {
  name: string;
  team: Team;
}

interface Link {
  n: number;
  next: Link | null;
}

interface Team {
  members: Member[];
  lead: Member;
  former: Weak<Member>;
  $ref: string;
  big: bigint;
  fine: Decimal;
  bytes: Uint8Array;
  chain: Link | null;
}

const NAMES = ['Zoë 🌱', 'ada'];
const CHAIN_LENGTH = 3000;
const LEAVES = {
  $ref: 'only text',
  big: 2n ** 70n,
  fine: new Decimal('0.1000000000000000000001'),
  bytes: Uint8Array.of(0, 1, 255),
};

function build(): Team {
  const team = { ...LEAVES, chain: null } as Team;
  const [lead, former] = NAMES.map((name) => ({ name, team })) as [Member, Member];
  for (let n = CHAIN_LENGTH - 1; n >= 0; n--) team.chain = { n, next: team.chain };
  return Object.assign(team, { members: [lead, former], lead, former: new Weak(former) });
}

function verify(team: Team): void {
  const { members, lead, former, chain, ...leaves } = team;
  assert.deepEqual(leaves, LEAVES);
  assert.deepEqual(
    members.map((member) => [member.name, member.team === team]),
    NAMES.map((name) => [name, true]),
  );
  assert.ok(lead === members[0], 'lead is not the first member');
  assert.ok(former instanceof Weak && former.target === members[1], 'former is no weak reference to the second member');
  let length = 0;
  for (let link = chain; link !== null; link = link.next) assert.equal(link.n, length++);
  assert.equal(length, CHAIN_LENGTH);
}

const [command, root, ...others] = process.argv.slice(2);
const db = new Rootset();
if (command === 'write' && root !== undefined && others.length === 0) {
  await db.put(root, build());
} else if (command === 'read' && root !== undefined) {
  for (const name of [root, ...others]) {
    try {
      verify(await db.get<Team>(name));
    } catch (cause) {
      throw new Error(`The root '${name}' does not have the graph`, { cause });
    }
  }
} else {
  console.error('usage: exchange write ROOT | exchange read ROOT...');
  process.exitCode = 2;
}

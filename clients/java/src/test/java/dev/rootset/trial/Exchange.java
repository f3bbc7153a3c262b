package dev.rootset.trial;

import dev.rootset.client.Rootset;
import dev.rootset.client.Weak;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Writes or checks the graph that the clients exchange. It runs as a source file, on nothing but the client's jars. */
public final class Exchange {
    private static final int CHAIN = 3_000;
    private static final BigInteger BIG = BigInteger.TWO.pow(70);
    private static final BigDecimal FINE = new BigDecimal("0.1000000000000000000001");
    private static final byte[] BYTES = {0, 1, (byte) 255};

    private Exchange() {}

    public record Link(int n, Link next) {}

    public static class Member {
        public String name;
        public Team team;
    }

    public static class Team {
        public List<Member> members;
        public Member lead;
        public Weak<Member> former;
        public String $ref;
        public BigInteger big;
        public BigDecimal fine;
        public byte[] bytes;
        public Link chain;
    }

    public static void main(String[] arguments) {
        try (Rootset db = Rootset.connect()) {
            for (String root : List.of(arguments).subList(1, arguments.length)) {
                if (arguments[0].equals("write")) {
                    db.put(root, graph());
                } else if (!isTheGraph(db.get(root, Team.class))
                        || !db.get(root, Map.class).keySet().equals(graph().keySet())) {
                    throw new AssertionError(root + " has another graph");
                }
            }
        }
    }

    private static Map<String, Object> graph() {
        Map<String, Object> team =
                new LinkedHashMap<>(Map.of("$ref", "only text", "big", BIG, "fine", FINE, "bytes", BYTES));
        List<Object> members = new ArrayList<>();
        List.of("Zoë 🌱", "ada").forEach(name -> members.add(Map.of("name", name, "team", team)));
        Link chain = null;
        for (int n = CHAIN - 1; n >= 0; n--) {
            chain = new Link(n, chain);
        }
        team.putAll(
                Map.of("members", members, "lead", members.get(0), "former", Weak.of(members.get(1)), "chain", chain));
        return team;
    }

    /** A member and a team are equal only to themselves. */
    private static boolean isTheGraph(Team team) {
        int length = 0;
        for (Link link = team.chain; link != null; link = link.next()) {
            length = link.n() == length ? length + 1 : -CHAIN;
        }
        return length == CHAIN
                && team.members.equals(List.of(team.lead, team.former.target().orElseThrow()))
                && team.members.stream().map(member -> member.name).toList().equals(List.of("Zoë 🌱", "ada"))
                && team.members.stream().allMatch(member -> member.team.equals(team))
                && List.of(team.$ref, team.big, team.fine).equals(List.of("only text", BIG, FINE))
                && Arrays.equals(team.bytes, BYTES);
    }
}

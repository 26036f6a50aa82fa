package dev.ringroad.benchmarks;

import dev.ringroad.testkit.StubHttpServer;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/** The CPU that finding a key in 1 kB adds to a pass-through, for the router and for one that decodes the whole record. */
final class RekeyCost {
    private RekeyCost() {}

    static void run(List<String> only) {
        Table.header("Format", "Pass-through, CPU µs/record", "The router adds", "A full decode adds", "Ratio");
        for (Orders orders : Orders.values()) {
            if (only.isEmpty() || only.contains(orders.name().toLowerCase(Locale.ROOT))) {
                compare(orders);
            }
        }
    }

    private static void compare(Orders orders) {
        try (StubHttpServer registry =
                        new StubHttpServer(request -> new StubHttpServer.Reply(200, orders.registryAnswer()));
                Race race = new Race(
                        new Race.Shape(4, 4),
                        Map.of("router.key", "value:/id", "schema.registry.url", registry.url()))) {
            Race.Runner router = race.router();
            Race.Runner byHand = race.peer(orders.name());
            Race.Runner bare = race.peer(Peer.PASS_THROUGH);
            // Making a payload costs more than routing it, so a few thousand are used again and again.
            List<byte[]> values =
                    IntStream.range(0, 20_000).mapToObj(orders::value).toList();
            race.run(5, 7, 250_000, i -> values.get(i % values.size()));
            List<Double> ours = added(router, bare);
            List<Double> theirs = added(byHand, bare);
            Table.row(
                    orders,
                    Table.decimals(2, Table.median(bare.cpuMicros())),
                    Table.decimals(2, Table.median(ours)),
                    Table.decimals(2, Table.median(theirs)),
                    Table.ratio(ours, theirs));
        }
    }

    private static List<Double> added(Race.Runner one, Race.Runner bare) {
        return IntStream.range(0, one.cpuMicros().size())
                .mapToObj(i -> one.cpuMicros().get(i) - bare.cpuMicros().get(i))
                .toList();
    }
}

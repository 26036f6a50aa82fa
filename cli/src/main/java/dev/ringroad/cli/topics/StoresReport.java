package dev.ringroad.cli.topics;

import dev.ringroad.cli.output.Columns;
import dev.ringroad.cli.output.Wording;
import dev.ringroad.managed.outcome.StoresToMove;
import dev.ringroad.text.Figures;
import java.io.PrintWriter;

/** Shows in a preview what would move of Streams applications' stores. */
final class StoresReport {
    private StoresReport() {}

    static void print(StoresToMove move, PrintWriter out) {
        if (!move.stores().isEmpty()) {
            Columns table = new Columns("moves from changelog", "layout", "entries", "of", "bytes");
            move.stores()
                    .forEach(store -> table.add(
                            store.topic(),
                            store.layout(),
                            Figures.count(store.entries()),
                            Figures.count(store.allEntries()),
                            Figures.bytes(store.bytes())));
            table.print(out);
        }
        out.println(Wording.of(move));
    }
}

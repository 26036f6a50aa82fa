package dev.ringroad.replay.source.file;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SecondHeaderCheckTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "(id),(kg),(EUR)",
                "[id],[kg],",
                ",kg,€",
                "string,float,integer",
                "---,---,:--:",
                "Kunde,Gewicht,Preis"
            })
    void aSecondHeaderIsWarnedOf(String row) {
        assertThat(notes(row)).singleElement().asString().startsWith("Line 2 looks like a row of units");
    }

    @ParameterizedTest
    @ValueSource(strings = {"c,1,2", "c,,", "c,n/a,NULL", "c,heavy,3", "(c),1,2", "c,-,-"})
    void aFirstRecordIsNot(String row) {
        assertThat(notes(row)).isEmpty();
    }

    private static List<String> notes(String row) {
        String table = "customer,weight,price\n" + row + "\na,1.5,10\nb,\"2,5\",12\na,3,\n";
        return Read.of(table.getBytes(UTF_8), Read.options(null, "customer", "key"))
                .notes();
    }
}

package dev.ringroad.replay.source.file;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** In the inputs, a slash stands for a line end. */
class KeyLinesTest {
    @ParameterizedTest
    @CsvSource(delimiter = '!', textBlock = """
            Orders, March/customer;total/c-1;5/c-2;6 ! --column NAME
            c-1\tfirst/c-2\tsecond                   ! --format console
            c-1:{"n":1}/c-2:{"n":2}                  ! --key-separator
            {/"id": 1/}                              ! --key value:
            ["a","b"]                                ! --key value:
            """)
    void asksWhereTheKeyLies(String lines, String ask) {
        assertThatThrownBy(() -> Read.of(lines.replace('/', '\n'), "key"))
                .hasMessageContainingAll(ask, "--format lines");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '!', textBlock = """
            c-1,5/c-2,6     ! look like a table
            customer_id/c-1 ! If it is a header
            c-1/null        ! --format console
            c-1,5/c-2,6     ! --key-separator ','
            ann=signed in/bo=paid          ! --key-separator '='
            c-1::in/c-2::in/c-1::out       ! --key-separator '::'
            c-1:12.50/c-2:7/c-1:3          ! --key-separator ':'
            c-1 -> in/c-2 -> in            ! --key-separator ' -> '
            c-1 in/c-2 in/c-1 out          ! --key-separator ' '
            """)
    void saysWhatItDoubts(String lines, String note) {
        Read read = Read.of(lines.replace('/', '\n'), "key");
        assertThat(read.records()).containsExactly(lines.split("/"));
        assertThat(read.notes()).singleElement().asString().contains(note);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{user-1}.cart/{user-2}.cart",
                "[eu]1/[eu]2",
                "007/7/1e5",
                "a,b/c/d",
                "%41/%42",
                "true/\"x\"",
                "user:1/user:2",
                "user:1/order:1/user:2/order:2",
                "user:1:cart/user:2:cart/user:1:name",
                "user:Ann Lee/user:Bo Ek",
                "New York/New Delhi/San Jose",
                "2026-03-01T09:00:00Z/2026-03-01T10:00:00Z/2026-03-01T10:30:00Z",
                "2026-03-01 09:00/2026-03-01 10:00/2026-03-02 10:00",
                "YQ==/Yg==/YQ=="
            })
    void takesPlainKeysQuietly(String lines) {
        assertThat(Read.of(lines.replace('/', '\n'), "key")).isEqualTo(new Read(List.of(lines.split("/")), List.of()));
    }
}

package dev.ringroad.router.routing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ringroad.router.handoff.RingVersion;
import dev.ringroad.router.routing.delivery.IncomingRecord;
import dev.ringroad.router.routing.delivery.RoutableRecord;
import java.util.HexFormat;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.junit.jupiter.api.Test;

/** These bytes are what format version 1 wrote. They never change, and every release must read them. */
class HeldRecordFormatTest {
    private static final String HELD = "01" + "00000003" + "0000000000000009" + "00000000000003e8" + "00000002696e"
            + "000000016b" + "ffffffff" + "000000027b7d" + "0000000168" + "ffffffff" + "0000000168" + "00000000";

    @Test
    void aHeldRecordOfVersion1() {
        RoutableRecord keyed = HeldRecordFormat.read(HexFormat.of().parseHex(HELD));
        IncomingRecord record = keyed.record();
        assertThat(record.origin()).isEqualTo("offset 9 of in-3");
        assertThat(record.timestamp()).isEqualTo(1_000);
        assertThat(keyed.key()).asString(UTF_8).isEqualTo("k");
        assertThat(record.key()).isNull();
        assertThat(record.value()).asString(UTF_8).isEqualTo("{}");
        assertThat(record.headers()).containsExactly(new RecordHeader("h", null), new RecordHeader("h", new byte[0]));
        assertThat(HeldRecordFormat.write(keyed)).asHexString().isEqualToIgnoringCase(HELD);
    }

    @Test
    void anAcknowledgedVersionOfVersion1() {
        assertThat(HeldRecordFormat.readVersion(
                        HexFormat.of().parseHex("01" + "0000000000000002" + "0000000000000007")))
                .isEqualTo(new RingVersion(2, 7));
    }

    @Test
    void aNewerVersionIsRefused() {
        assertThatThrownBy(() -> HeldRecordFormat.read(new byte[] {2}))
                .hasMessageContaining("format version 2")
                .hasMessageContaining("upgrade");
    }
}

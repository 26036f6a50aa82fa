package dev.ringroad.ring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.ringroad.testkit.Seeds;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class VnodesTest extends RingContract {
    @Override
    Layout layout() {
        return Layout.VNODES;
    }

    @Override
    long checksum() {
        return 2055973544L;
    }

    /** A share of 150 points has a standard deviation of 8%. */
    @Override
    void assertBalanced(Ring ring) {
        double total = SlotQuotas.weight(ring.members());
        Map<String, Double> shares = ring.shares();
        for (Member member : ring.members()) {
            assertThat(shares.get(member.name())).isCloseTo(member.weight() / total, withinPercentage(60));
        }
    }

    @Test
    void orderOfJoiningDoesNotMatter() {
        List<Member> members = new ArrayList<>(IntStream.range(0, 30)
                .mapToObj(i -> Member.of("w" + i, 1 + i % 4))
                .toList());
        Ring listed = Ring.ofWorkers(Layout.VNODES, members);
        Collections.shuffle(members, Seeds.random("order of joining"));
        Ring joined = start();
        for (Member member : members) {
            joined = joined.with(member);
        }
        assertThat(joined.without("first")).isEqualTo(listed);
    }

    @Test
    void theFirstNameWinsACollisionAndTheOtherTakesOver() {
        Ring all = Ring.ofPartitions(Layout.VNODES, 2_400);
        byte[] point = "221#85".getBytes(UTF_8);
        assertThat(all.position(point)).isEqualTo(all.position("2326#29".getBytes(UTF_8)));
        assertThat(all.owner(point).name()).isEqualTo("221");
        assertThat(all.without("221").owner(point).name()).isEqualTo("2326");
        assertThat(all.without("221").with(Member.of("221")).owner(point).name())
                .isEqualTo("221");
    }
}

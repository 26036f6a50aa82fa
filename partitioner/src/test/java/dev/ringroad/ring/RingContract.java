package dev.ringroad.ring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.ringroad.testkit.Seeds;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.junit.jupiter.api.Test;

/** What every layout promises. Subclasses say which rings to try, and how even their shares must be. */
abstract class RingContract {
    abstract Layout layout();

    /** The CRC-32 of the partitions of a million keys, from a separate implementation of docs/internals/mapping.md. */
    abstract long checksum();

    abstract void assertBalanced(Ring ring);

    Ring start() {
        return Ring.ofWorkers(layout(), List.of(Member.of("first")));
    }

    @Test
    void mappingIsFrozen() {
        CRC32 crc = new CRC32();
        for (int count : new int[] {13, 1000}) {
            Ring ring = Ring.ofPartitions(layout(), count);
            for (int i = 0; i < 1_000_000; i++) {
                int partition = ring.indexAt(ring.position(("user-" + i).getBytes(UTF_8)));
                crc.update(partition >>> 8);
                crc.update(partition);
            }
        }
        assertThat(crc.getValue()).isEqualTo(checksum());
    }

    @Test
    void growingATopicMovesKeysOnlyToTheNewPartitions() {
        Random random = Seeds.random("growth, " + layout());
        for (int round = 0; round < 20; round++) {
            int from = 1 + random.nextInt(300);
            Ring after = Ring.ofPartitions(layout(), from + 1 + random.nextInt(50));
            assertThat(Ring.ofPartitions(layout(), from).diff(after))
                    .isNotEmpty()
                    .allMatch(move -> Integer.parseInt(move.to()) >= from);
            assertBalanced(after);
        }
    }

    @Test
    void eachChangeMovesOnlyWhatItMust() {
        Random random = Seeds.random("single changes, " + layout());
        Ring ring = start();
        for (int step = 0; step < 300; step++) {
            Member picked = ring.members().get(random.nextInt(ring.members().size()));
            Member reweighted = Member.of(picked.name(), 1 + random.nextInt(5));
            Ring next;
            Predicate<Move> allowed;
            int kind = ring.members().size() == 1 ? 0 : random.nextInt(3);
            if (kind == 0) {
                String name = "joined-" + step;
                next = ring.with(Member.of(name, reweighted.weight()));
                allowed = move -> move.to().equals(name);
            } else if (kind == 1) {
                next = ring.without(picked.name());
                allowed = move -> move.from().equals(picked.name());
            } else {
                next = ring.with(reweighted);
                allowed = move -> picked.name().equals(reweighted.weight() > picked.weight() ? move.to() : move.from());
            }
            assertThat(ring.diff(next)).as("%s to %s", ring, next).allMatch(allowed);
            assertBalanced(next);
            ring = next;
        }
    }

    @Test
    void nothingMovesBetweenUnchangedMembersWhenSeveralChangeAtOnce() {
        Random random = Seeds.random("mixed changes, " + layout());
        Ring ring = start();
        for (int step = 0; step < 200; step++) {
            List<Member> wanted = new ArrayList<>();
            for (Member member : ring.members()) {
                int dice = random.nextInt(10);
                if (dice > 0) {
                    wanted.add(dice == 1 ? Member.of(member.name(), 1 + random.nextInt(5)) : member);
                }
            }
            for (int i = random.nextInt(3) + (wanted.isEmpty() ? 1 : 0); i > 0; i--) {
                wanted.add(Member.of("joined-" + step + "-" + i, 1 + random.nextInt(5)));
            }
            Collections.shuffle(wanted, random);
            Ring next = ring.withMembers(wanted);
            Set<String> same = ring.members().stream()
                    .filter(wanted::contains)
                    .map(Member::name)
                    .collect(toSet());
            assertThat(ring.diff(next)).noneMatch(move -> same.contains(move.from()) && same.contains(move.to()));
            assertBalanced(next);
            Collections.shuffle(wanted, random);
            assertThat(next.withMembers(wanted)).isSameAs(next);
            ring = next;
        }
    }

    @Test
    void diffAgreesWithLookups() {
        Random random = Seeds.random("diff, " + layout());
        Ring before = start().with(Member.of("b", 2)).with(Member.of("c"));
        Ring after = before.without("b").with(Member.of("d", 3));
        List<Move> moves = before.diff(after);
        for (int i = 0; i < 5_000; i++) {
            byte[] key = Long.toString(random.nextLong()).getBytes(UTF_8);
            long position = before.position(key);
            List<String> owners =
                    List.of(before.owner(key).name(), after.owner(key).name());
            assertThat(moves.stream()
                            .filter(move -> move.start() <= position && position < move.end())
                            .flatMap(move -> Stream.of(move.from(), move.to())))
                    .isEqualTo(owners.get(0).equals(owners.get(1)) ? List.of() : owners);
        }
    }

    @Test
    void aMemberThatJoinsOrLeavesMovesOnlyItsOwnCopies() {
        Random random = Seeds.random("copies, " + layout());
        for (int round = 0; round < 8; round++) {
            int size = 3 + random.nextInt(30);
            int count = 2 + random.nextInt(2);
            Ring before = Ring.ofPartitions(layout(), size);
            Ring after = Ring.ofPartitions(layout(), size + 1);
            int keys = 20_000;
            int moved = 0;
            for (int i = 0; i < keys; i++) {
                byte[] key = Long.toString(random.nextLong()).getBytes(UTF_8);
                List<Member> owners = new ArrayList<>(after.owners(key, count));
                assertThat(owners).hasSize(count).doesNotHaveDuplicates().startsWith(after.owner(key));
                assertThat(after.owners(key, size + 1).subList(0, count)).isEqualTo(owners);
                owners.removeAll(before.owners(key, count));
                assertThat(owners).isSubsetOf(after.members().get(size));
                moved += owners.size();
            }
            assertThat(moved).isLessThan((int) (1.2 * keys * count / (size + 1)));
        }
    }

    @Test
    void refusesMoreCopiesThanMembers() {
        Ring three = Ring.ofPartitions(layout(), 3);
        assertThatThrownBy(() -> three.owners(new byte[1], 4)).hasMessageContaining("1 to 3 owners");
        assertThatThrownBy(() -> three.owners(new byte[1], 0)).hasMessageContaining("not 0");
    }

    @Test
    void refusesRingsThatCannotExist() {
        Ring one = start();
        assertThatThrownBy(() -> one.without(one.members().get(0).name())).hasMessageContaining("not 0");
        assertThatThrownBy(() -> one.without("stranger")).hasMessageContaining("no member named stranger");
        assertThatThrownBy(() -> one.withMembers(List.of(Member.of("a"), Member.of("a", 2))))
                .hasMessageContaining("a is listed twice");
        assertThatThrownBy(() -> one.with(Member.of("heavy", Integer.MAX_VALUE)))
                .hasMessageContaining("weight");
        assertThatThrownBy(() -> Ring.ofPartitions(layout(), 16_385)).hasMessageContaining("1 to 16384 partitions");
    }

    static void assertExactToASlot(Ring ring, int slots) {
        double total = SlotQuotas.weight(ring.members());
        Map<String, Double> shares = ring.shares();
        for (Member member : ring.members()) {
            assertThat(shares.get(member.name()) * slots)
                    .as("slots of %s in %s", member, ring)
                    .isCloseTo(slots * member.weight() / total, within(1.0));
        }
    }
}

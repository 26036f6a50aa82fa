package dev.ringroad.ring;

class RedisTest extends RingContract {
    @Override
    Layout layout() {
        return Layout.REDIS;
    }

    @Override
    Ring start() {
        return Ring.ofPartitions(Layout.REDIS, 1);
    }

    @Override
    long checksum() {
        return 867250487L;
    }

    @Override
    void assertBalanced(Ring ring) {
        assertExactToASlot(ring, 16_384);
    }
}

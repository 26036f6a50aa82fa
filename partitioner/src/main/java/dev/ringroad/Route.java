package dev.ringroad;

import dev.ringroad.mapping.Placer;

/** All that the partitioner needs for one topic, under one snapshot of the producer's metadata. */
final class Route extends ByTopic.Entry {
    final Placer placer;
    final Keyless keyless;

    Route(String topic, Placer placer, Keyless keyless) {
        super(topic);
        this.placer = placer;
        this.keyless = keyless;
    }
}

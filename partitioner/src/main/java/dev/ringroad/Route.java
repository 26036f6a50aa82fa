package dev.ringroad;

/** All that the partitioner needs for one topic, under one snapshot of the producer's metadata. */
final class Route {
    final String topic;
    final Placement placement;
    final Rotation rotation;
    final int[] available;

    Route(String topic, Placement placement, Rotation rotation, int[] available) {
        this.topic = topic;
        this.placement = placement;
        this.rotation = rotation;
        this.available = available;
    }
}

package dev.ringroad.cluster;

import java.util.List;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;

/**
 * A topic as the cluster described it. One that is deleted and made again has another id.
 *
 * @param copies of the partition that has the fewest
 */
public record Topic(String name, Uuid id, int partitionCount, int copies, boolean allHaveLeaders) {
    public List<TopicPartition> partitions() {
        return IntStream.range(0, partitionCount)
                .mapToObj(partition -> new TopicPartition(name, partition))
                .toList();
    }
}

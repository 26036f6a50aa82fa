package dev.ringroad.managed.outcome;

import java.util.List;

/**
 * What a roll call found. The names of the components are those of the JSON.
 *
 * @param spanMs the time whose records it read
 * @param records how many with a key came in that time
 * @param checked how many of those were in the sample, which is all unless the topic is busy
 * @param missableShare the largest share of the records that one producer could well have, and yet have none in the sample
 */
public record Attendance(
        List<Producer> producers, long spanMs, long records, long checked, double missableShare, Unclaimed unclaimed) {

    /**
     * A producer that follows the plan.
     *
     * @param version of the library
     * @param deliveryTimeoutMs or 0 if it has no limit
     * @param outOfTouch {@code keep} or {@code fail}
     * @param records how many it placed during the whole roll call, which is a little longer than its span
     * @param state {@code running}, {@code closed}, or {@code silent} if it answered at first and not at the end
     */
    public record Producer(
            String clientId,
            String host,
            String library,
            String version,
            String ringroadVersion,
            long lingerMs,
            long deliveryTimeoutMs,
            String outOfTouch,
            long records,
            String state) {}

    /**
     * The checked records that no producer claims, with a few examples of each kind to find their writer by.
     *
     * @param share of the checked records
     * @param perSecond on the whole topic, and not only in the sample
     */
    public record Unclaimed(
            long count,
            double share,
            double perSecond,
            List<String> keys,
            List<String> headerNames,
            List<String> partitions) {}
}

package dev.ringroad.cluster;

import java.util.Set;
import org.apache.kafka.common.acl.AclOperation;
import org.jspecify.annotations.Nullable;

/** Reads what a broker says that this client may do with a topic or a group that it has described. */
final class Acls {
    private Acls() {}

    /** A true answer includes Describe, so an empty one means that the broker does not say. */
    static boolean allow(@Nullable Set<AclOperation> authorized, AclOperation operation) {
        return authorized == null || authorized.isEmpty() || authorized.contains(operation);
    }
}

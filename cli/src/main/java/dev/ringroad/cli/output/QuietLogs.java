package dev.ringroad.cli.output;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.ILoggerFactory;
import org.slf4j.Logger;
import org.slf4j.Marker;
import org.slf4j.event.Level;
import org.slf4j.helpers.LegacyAbstractLogger;
import org.slf4j.helpers.MessageFormatter;
import org.slf4j.simple.SimpleServiceProvider;

/**
 * The simple logger, less one warning. On a busy cluster a transaction often starts before the last one's markers are
 * written, and the producer warns each time that it tries again. Its other warnings matter, so a level cannot help.
 */
public final class QuietLogs extends SimpleServiceProvider {
    private static final String SENDER = "org.apache.kafka.clients.producer.internals.Sender";

    /** The second is the answer to a batch that was on its way behind one that got the first. */
    private static final List<String> ROUTINE = List.of("CONCURRENT_TRANSACTIONS", "OUT_OF_ORDER_SEQUENCE_NUMBER");

    @Override
    public ILoggerFactory getLoggerFactory() {
        ILoggerFactory simple = super.getLoggerFactory();
        return name -> name.equals(SENDER) ? new Filtered(simple.getLogger(name)) : simple.getLogger(name);
    }

    private static final class Filtered extends LegacyAbstractLogger {
        private final transient Logger target;

        Filtered(Logger target) {
            this.target = target;
            this.name = target.getName();
        }

        @Override
        protected void handleNormalizedLoggingCall(
                Level level,
                @Nullable Marker marker,
                String pattern,
                Object @Nullable [] arguments,
                @Nullable Throwable error) {
            String message = MessageFormatter.basicArrayFormat(pattern, arguments);
            boolean routine = level == Level.WARN
                    && message.contains("retrying")
                    && ROUTINE.stream().anyMatch(message::contains);
            target.atLevel(routine ? Level.DEBUG : level).setCause(error).log(message);
        }

        @Override
        protected @Nullable String getFullyQualifiedCallerName() {
            return null;
        }

        @Override
        public boolean isTraceEnabled() {
            return target.isTraceEnabled();
        }

        @Override
        public boolean isDebugEnabled() {
            return target.isDebugEnabled();
        }

        @Override
        public boolean isInfoEnabled() {
            return target.isInfoEnabled();
        }

        @Override
        public boolean isWarnEnabled() {
            return target.isWarnEnabled();
        }

        @Override
        public boolean isErrorEnabled() {
            return target.isErrorEnabled();
        }
    }
}

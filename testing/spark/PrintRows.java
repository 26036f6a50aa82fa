import java.util.Map;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * Runs two Structured Streaming queries on a topic, one on Spark's defaults and one that reads committed, until either
 * fails. Each row is printed as {@code row QUERY PARTITION OFFSET KEY HEADER_NAMES}.
 *
 * <p>SparkIT runs this file from its source, so that no other build needs Spark's jars. Its arguments are the bootstrap
 * servers and the topic.
 */
public final class PrintRows {
    private static final long LONGEST_RUN_MS = 600_000;

    private PrintRows() {}

    public static void main(String[] args) throws Exception {
        SparkSession spark = SparkSession.builder()
                .master("local[2]")
                .config("spark.ui.enabled", false)
                .config("spark.driver.host", "127.0.0.1")
                .config("spark.driver.bindAddress", "127.0.0.1")
                .config("spark.log.level", "ERROR")
                .getOrCreate();
        try {
            start(spark, args[0], args[1], "default", Map.of());
            start(spark, args[0], args[1], "read_committed", Map.of("kafka.isolation.level", "read_committed"));
            spark.streams().awaitAnyTermination(LONGEST_RUN_MS);
        } finally {
            spark.stop();
        }
    }

    private static void start(SparkSession spark, String servers, String topic, String name, Map<String, String> options)
            throws Exception {
        VoidFunction2<Dataset<Row>, Long> print = (batch, id) ->
                batch.collectAsList().forEach(row -> System.out.println("row " + name + " " + row.mkString(" ")));
        spark.readStream()
                .format("kafka")
                .option("kafka.bootstrap.servers", servers)
                .option("subscribe", topic)
                .option("startingOffsets", "earliest")
                .option("includeHeaders", true)
                .options(options)
                .load()
                .selectExpr("partition", "offset", "CAST(key AS STRING)", "concat_ws(',', headers.key)")
                .writeStream()
                .foreachBatch(print)
                .start();
    }
}

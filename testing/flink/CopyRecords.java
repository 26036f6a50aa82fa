import java.util.Properties;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.serialization.SerializationSchema;
import org.apache.flink.api.common.typeinfo.PrimitiveArrayTypeInfo;
import org.apache.flink.api.common.typeinfo.TypeInformation;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.connector.base.DeliveryGuarantee;
import org.apache.flink.connector.kafka.sink.KafkaRecordSerializationSchema;
import org.apache.flink.connector.kafka.sink.KafkaSink;
import org.apache.flink.connector.kafka.source.KafkaSource;
import org.apache.flink.connector.kafka.source.reader.deserializer.KafkaRecordDeserializationSchema;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.util.Collector;
import org.apache.kafka.clients.consumer.ConsumerRecord;

/**
 * The job that FlinkIT runs. It copies one topic to another. Its arguments are the brokers, the two topics, and then settings as
 * {@code source:name=value} or {@code sink:name=value}.
 */
public final class CopyRecords {
    private CopyRecords() {}

    public static void main(String[] args) throws Exception {
        Configuration onLoopback = new Configuration();
        for (String name : new String[] {"rest.bind-address", "jobmanager.bind-host", "taskmanager.bind-host"}) {
            onLoopback.setString(name, "127.0.0.1");
        }
        StreamExecutionEnvironment flink = StreamExecutionEnvironment.createLocalEnvironment(1, onLoopback);
        flink.enableCheckpointing(500);
        KafkaSource<Tuple2<byte[], byte[]>> source = KafkaSource.<Tuple2<byte[], byte[]>>builder()
                .setBootstrapServers(args[0])
                .setTopics(args[1])
                .setProperties(settings(args, "source:"))
                .setDeserializer(new KeyAndValue())
                .build();
        KafkaSink<Tuple2<byte[], byte[]>> sink = KafkaSink.<Tuple2<byte[], byte[]>>builder()
                .setKafkaProducerConfig(settings(args, "sink:"))
                .setBootstrapServers(args[0])
                .setDeliveryGuarantee(DeliveryGuarantee.AT_LEAST_ONCE)
                .setRecordSerializer(KafkaRecordSerializationSchema.<Tuple2<byte[], byte[]>>builder()
                        .setTopic(args[2])
                        .setKeySerializationSchema(new Field(0))
                        .setValueSerializationSchema(new Field(1))
                        .build())
                .build();
        flink.fromSource(source, WatermarkStrategy.noWatermarks(), "input").sinkTo(sink);
        flink.execute();
    }

    private static Properties settings(String[] args, String prefix) {
        Properties settings = new Properties();
        for (String arg : args) {
            if (arg.startsWith(prefix)) {
                String[] setting = arg.substring(prefix.length()).split("=", 2);
                settings.setProperty(setting[0], setting[1]);
            }
        }
        return settings;
    }

    /** Flink cannot work out the types of a lambda. */
    private record Field(int index) implements SerializationSchema<Tuple2<byte[], byte[]>> {
        @Override
        public byte[] serialize(Tuple2<byte[], byte[]> record) {
            return record.getField(index);
        }
    }

    private static final class KeyAndValue implements KafkaRecordDeserializationSchema<Tuple2<byte[], byte[]>> {
        private static final long serialVersionUID = 1;

        @Override
        public void deserialize(ConsumerRecord<byte[], byte[]> record, Collector<Tuple2<byte[], byte[]>> out) {
            out.collect(Tuple2.of(record.key(), record.value()));
        }

        @Override
        public TypeInformation<Tuple2<byte[], byte[]>> getProducedType() {
            TypeInformation<byte[]> bytes = PrimitiveArrayTypeInfo.BYTE_PRIMITIVE_ARRAY_TYPE_INFO;
            return Types.TUPLE(bytes, bytes);
        }
    }
}

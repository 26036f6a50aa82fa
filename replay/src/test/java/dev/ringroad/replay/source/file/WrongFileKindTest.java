package dev.ringroad.replay.source.file;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Files that are not what the options take them for. In the inputs, a tilde stands for a line end. */
class WrongFileKindTest {
    @ParameterizedTest
    @CsvSource(delimiter = '!', textBlock = """
            Dumping 0.log~Log starting offset: 0 ! key ! kafka-dump-log
            baseOffset: 0 lastOffset: 4 count: 5 baseSequence: 0~| key: a payload: {"id":1} ! value:/id ! kafka-dump-log
            | offset: 3 LogAppendTime: 1 keySize: 1 valueSize: -1 sequence: 3 headerKeys: [] key: a ! key ! kafka-dump-log
            $ kafka-dump-log.sh --files 0.log~Dumping 0.log  ~Log starting offset: 0 ! key ! kafka-dump-log
            Orders, March~id;total~c-1;5~c-2;6 ! value:/id ! --column
            id\ttotal~c-1\t5 ! value:/id ! --column
            id,body~c-1,"{""id"":1}"~c-2,"{""id"":2}" ! value:/id ! --column
            c-1:{"id":1,"n":2}~c-2:{"id":2,"n":3} ! value:/id ! --key-separator
            c-1~c-2 ! value:/id ! leave --key out
            started, at last~{"id":2,"n":3}~{"id":3,"n":3} ! value:/id ! line 1
            """)
    void theErrorSaysWhatTheFileIs(String lines, String key, String words) {
        assertThatThrownBy(() -> Read.of(lines.replace('~', '\n'), key)).hasMessageContaining(words);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '!', textBlock = """
            {"id":1,"n":2}~{"id":2,"n":3} ! --key value:/pointer
            Dumping 0.log~Log starting offset: 0 ! kafka-dump-log
            """)
    void soItDoesWhenAColumnIsSought(String lines, String words) {
        byte[] file = lines.replace('~', '\n').getBytes(UTF_8);
        assertThatThrownBy(() -> Read.of(file, Read.options(null, "id", "key"))).hasMessageContaining(words);
    }
}

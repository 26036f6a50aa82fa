package ringkafkago

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"testing"
	"time"

	"github.com/segmentio/kafka-go/protocol"
)

func TestAPlanHasTheBrokersTimeAndNotItsWriters(t *testing.T) {
	var written bytes.Buffer
	set := protocol.RecordSet{Version: 2, Records: protocol.NewRecordReader(
		protocol.Record{Time: time.UnixMilli(1_000), Value: protocol.NewBytes([]byte("plan"))},
	)}
	if _, err := set.WriteTo(&written); err != nil {
		t.Fatal(err)
	}
	// A broker stamps a batch in its header alone, and then mends the checksum.
	batch := written.Bytes()[4:]
	binary.BigEndian.PutUint16(batch[batchAttributes:], logAppendTime)
	binary.BigEndian.PutUint64(batch[batchMaxTimestamp:], 9_000)
	binary.BigEndian.PutUint32(batch[batchAttributes-4:], crc32.Checksum(batch[batchAttributes:], crc32.MakeTable(crc32.Castagnoli)))

	var timestamps []int64
	cutShort := batch[:len(batch)-1]
	next, err := readBatches(append(batch, cutShort...), 0, func(_, _ []byte, timestamp int64) { timestamps = append(timestamps, timestamp) })
	if err != nil || next != 1 || len(timestamps) != 1 || timestamps[0] != 9_000 {
		t.Errorf("It reads the timestamps %v, up to offset %d, with the error %v", timestamps, next, err)
	}
}

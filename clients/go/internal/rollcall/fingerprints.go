package rollcall

import (
	"encoding/base64"
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"slices"
	"strconv"
)

const (
	// So many fit in a record of Kafka's default size.
	mostInAnAnswer = 1 << 17
	highestLevel   = 20
)

func fingerprintOf(key, value []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(key), crc32.IEEETable, value)
}

// fingerprints is a list that thins itself to a sample. Since a fingerprint itself decides whether it is in the
// sample, all who sample at one level keep the same records.
type fingerprints struct {
	kept  []uint32
	level int
}

func (f *fingerprints) add(fingerprint uint32) {
	for f.isFull() && f.level < highestLevel && !f.leavesOut(fingerprint) {
		f.level++
		f.kept = slices.DeleteFunc(f.kept, f.leavesOut)
	}
	if !f.isFull() && !f.leavesOut(fingerprint) {
		f.kept = append(f.kept, fingerprint)
	}
}

func (f *fingerprints) isFull() bool {
	return len(f.kept) >= mostInAnAnswer
}

func (f *fingerprints) leavesOut(fingerprint uint32) bool {
	return bits.TrailingZeros32(fingerprint) < f.level
}

// words spells them as in an answer's line.
func (f *fingerprints) words() string {
	if len(f.kept) == 0 {
		return strconv.Itoa(f.level)
	}
	bytes := make([]byte, 0, 4*len(f.kept))
	for _, fingerprint := range f.kept {
		bytes = binary.BigEndian.AppendUint32(bytes, fingerprint)
	}
	return strconv.Itoa(f.level) + " " + base64.StdEncoding.EncodeToString(bytes)
}

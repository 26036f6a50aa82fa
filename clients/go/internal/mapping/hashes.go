package mapping

import (
	"encoding/binary"
	"hash/crc32"
	"unicode/utf16"
	"unicode/utf8"
)

const (
	seed = 0x9747b28c
	m    = 0x5bd1e995
	sign = 1 << 31
)

// adopted has, for each partitioner that a topic can be adopted from, the number that it takes modulo the count.
var adopted = map[string]func(key []byte) uint32{
	"murmur2":          func(key []byte) uint32 { return murmur2(key) &^ sign },
	"crc32":            crc32.ChecksumIEEE,
	"fnv1a":            func(key []byte) uint32 { return abs(fnv1a(key)) },
	"fnv1a-masked":     func(key []byte) uint32 { return fnv1a(key) &^ sign },
	"murmur2-unmasked": murmur2,
	"kafkajs-legacy":   func(key []byte) uint32 { return kafkaJSLegacyHash(key) &^ sign },
	"java-hashcode":    func(key []byte) uint32 { return abs(javaHashCode(key)) &^ sign },
}

func murmur2(key []byte) uint32 {
	h := seed ^ uint32(len(key))
	for ; len(key) >= 4; key = key[4:] {
		k := binary.LittleEndian.Uint32(key) * m
		h = h*m ^ (k^k>>24)*m
	}
	switch len(key) {
	case 3:
		h ^= uint32(key[2]) << 16
		fallthrough
	case 2:
		h ^= uint32(key[1]) << 8
		fallthrough
	case 1:
		h = (h ^ uint32(key[0])) * m
	}
	h = (h ^ h>>13) * m
	return h ^ h>>15
}

// kafkaJSLegacyHash has the two slips of KafkaJS 1: products are rounded to doubles, and a short last block is mixed in
// twice.
func kafkaJSLegacyHash(key []byte) uint32 {
	timesM := func(value uint32) uint32 { return uint32(int64(float64(int32(value)) * m)) }
	h := seed ^ uint32(len(key))
	var block uint32
	for at := 0; at < len(key); at += 4 {
		block = littleEndian(key[at:min(at+4, len(key))])
		k := timesM(block)
		h = timesM(h) ^ timesM(k^k>>24)
	}
	if len(key)%4 != 0 {
		h = timesM(h ^ block)
	}
	h = timesM(h ^ h>>13)
	return h ^ h>>15
}

// fnv1a is that of hash/fnv, which has no form that is free of state.
func fnv1a(key []byte) uint32 {
	h := uint32(0x811c9dc5)
	for _, b := range key {
		h = (h ^ uint32(b)) * 0x01000193
	}
	return h
}

func javaHashCode(key []byte) uint32 {
	var h uint32
	if !utf8.Valid(key) {
		for _, b := range key {
			h = 31*h + uint32(b)
		}
		return h
	}
	for len(key) > 0 {
		r, size := utf8.DecodeRune(key)
		key = key[size:]
		if utf16.RuneLen(r) == 2 {
			var high rune
			high, r = utf16.EncodeRune(r)
			h = 31*h + uint32(high)
		}
		h = 31*h + uint32(r)
	}
	return h
}

// crc16 is CRC-16/XMODEM, a byte at a time.
func crc16(key []byte) uint16 {
	var crc uint16
	for _, b := range key {
		x := crc>>8 ^ uint16(b)
		x ^= x >> 4
		crc = crc<<8 ^ x<<12 ^ x<<5 ^ x
	}
	return crc
}

func littleEndian(few []byte) uint32 {
	var value uint32
	for i, b := range few {
		value |= uint32(b) << (8 * i)
	}
	return value
}

func abs(signed uint32) uint32 {
	if signed&sign != 0 {
		return -signed
	}
	return signed
}
